import "./setup.js";

export { configure } from "./core/configure.js";
export type {
  EventAttribute,
  FormatContext,
  JsonValue,
  LogError,
  LogEvent,
  LogFormat,
  LogHandler,
  MessageTemplate,
  SourceLocation,
} from "./core/event.js";
export type { Level } from "./core/levels.js";
export { flush, shutdown } from "./core/lifecycle.js";
export { Logger, type LogMethod } from "./core/logger.js";
export type { LogFields, Marked, Masked, Message, Metadata, MetadataProvider } from "./core/metadata.js";
export type {
  ErrorListener,
  IntervalMirror,
  IntervalOptions,
  Limits,
  LoggerOptions,
  MirroredInterval,
  Options,
  PrivacyLevel,
  PrivacyOptions,
  PrivacyPattern,
  PrivacyRule,
  SourceOptions,
} from "./core/options.js";
export { bindIterator, withLogger } from "./core/with-logger.js";
export { jsonFormat } from "./formats/json.js";
export { type PrettyFormatOptions, prettyFormat } from "./formats/pretty.js";
export { type EventFilter, filterHandler } from "./handlers/filter.js";
export { type MemoryHandler, type MemoryHandlerOptions, memoryHandler } from "./handlers/memory.js";
export { multiplex, noopHandler } from "./handlers/multiplex.js";
export { type SamplingHandlerOptions, samplingHandler } from "./handlers/sampling.js";
export { type StreamHandlerOptions, streamHandler } from "./handlers/stream.js";
export { type Attribute, defineAttribute } from "./values/attributes.js";
export { originalError } from "./values/build-event.js";
export { fmt, type RadixOptions } from "./values/fmt.js";
export { msg, privacy } from "./values/marks.js";
export { patterns } from "./values/ready-patterns.js";
export { annotate, type Outcome } from "./work/completion.js";
export { beginInterval, type Interval, measure } from "./work/interval.js";
export { performanceMirror } from "./work/performance-mirror.js";
export type { Settled } from "./work/settle.js";
export type { TailSamplingOptions } from "./work/tail-buffer.js";
export { withTailSampling } from "./work/tail-sampling.js";
