export { ecsFormat } from "./ecs.js";
export { githubFormat } from "./github.js";
export { type GoogleCloudFormatOptions, googleCloudFormat } from "./google-cloud.js";
export { logfmtFormat } from "./logfmt.js";
export { type TextFormatOptions, textFormat } from "./text.js";
