// node import-time.js <package> <import|require>
import { createRequire } from "node:module";

const [name, style] = process.argv.slice(2);
const require = createRequire(import.meta.url);
const own = { logvine: "index.js", "logvine/api": "api/index.js" }[name];
const specifier = own === undefined ? name : `../../dist/${style === "import" ? "esm" : "cjs"}/${own}`;

const start = performance.now();
if (style === "import") await import(specifier);
else require(specifier);
const milliseconds = performance.now() - start;
console.log(milliseconds);
