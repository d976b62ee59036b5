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
export { type JsonFormatOptions, jsonFormat } from "./formats/json/format.js";
export { type PrettyFormatOptions, prettyFormat } from "./formats/pretty/format.js";
export { type ConsoleHandlerOptions, consoleHandler } from "./handlers/console.js";
export { type EventFilter, filterHandler } from "./handlers/filter.js";
export { flush, shutdown } from "./handlers/lifecycle.js";
export { type MemoryHandler, type MemoryHandlerOptions, memoryHandler } from "./handlers/memory.js";
export { multiplex, noopHandler } from "./handlers/multiplex.js";
export { type SamplingHandlerOptions, samplingHandler } from "./handlers/sampling.js";
export { type StreamHandlerOptions, streamHandler } from "./handlers/stream.js";
export { configure } from "./logger/configure.js";
export { Logger, type LogMethod } from "./logger/logger.js";
export { bindIterator, withLogger } from "./logger/with-logger.js";
export { type Attribute, defineAttribute } from "./privacy/attributes.js";
export { fmt, type RadixOptions } from "./privacy/fmt.js";
export { msg, privacy } from "./privacy/marks.js";
export { patterns } from "./privacy/ready-patterns.js";
export { originalError } from "./record/event.js";
export { maskedError } from "./record/masked-error.js";
export { annotate } from "./work/annotate.js";
export { beginInterval, type Interval, measure } from "./work/interval.js";
export { type OpenWork, openWork } from "./work/open-work.js";
export { performanceMirror } from "./work/performance-mirror.js";
export type { Settled } from "./work/settle.js";
export type { TailSamplingOptions } from "./work/tail-buffer.js";
export { withTailSampling } from "./work/tail-sampling.js";
export type { Outcome } from "./work/task.js";
