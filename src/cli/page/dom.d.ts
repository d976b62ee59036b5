// For the root tsconfig.json, which checks this folder along with the rest of `src`.
/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
