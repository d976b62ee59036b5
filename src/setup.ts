/* Plugs the later layers into `core`, which imports none of them. Every entry that logs imports this. */
import { type Pipeline, pipeline } from "./core/pipeline.js";
import { streamHandler } from "./handlers/stream.js";
import { restore } from "./values/marks.js";
import { checkPrivacy, policyView } from "./values/policy.js";
import { Walker } from "./values/walker.js";
import { write } from "./values/write.js";

Object.assign(pipeline, {
  capture: (metadata, limits, scope) => new Walker(limits, scope).metadata(metadata),
  restore,
  checkPrivacy,
  policyView,
  defaultHandler: streamHandler,
  write,
} satisfies Pipeline);
