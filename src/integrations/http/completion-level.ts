import { ERROR, INFO, OFF, parseLevel, severityOf } from "../../core/levels.js";
import { attempt } from "../../record/failures.js";
import { type Ending, WARNING } from "../../work/task.js";
import type { RequestLoggerOptions, RequestSummary } from "./options.js";

/** An adapter that saw a request: its options, and its own kind of request to call them with. */
export interface Watcher {
  readonly request: unknown;
  readonly options: RequestLoggerOptions<unknown>;
}

export function watcherOf<Request>(request: Request, options: RequestLoggerOptions<Request>): Watcher {
  return { request, options } as Watcher;
}

export function metadataOf({ request, options: { metadata } }: Watcher): unknown {
  return typeof metadata === "function" ? attempt("a request's metadata", () => metadata(request)) : metadata;
}

function skips({ request, options: { skip } }: Watcher, path: string): boolean {
  if (typeof skip === "function") return attempt("a request's skip", () => skip(request)) === true;
  return skip?.some((one) => (typeof one === "string" ? one === path : path.search(one) >= 0)) ?? false;
}

export function isSkipped(watchers: readonly Watcher[], path: string): boolean {
  for (const watcher of watchers) if (watcher.options.skip !== undefined && skips(watcher, path)) return true;
  return false;
}

/** That of an `ok` record, where it is fixed. */
export function startSeverity(watchers: readonly Watcher[]): number {
  return severityOf(watchers.map(({ options }) => options.level).find((level) => typeof level === "string") ?? "info");
}

function chosenSeverity({ request, options: { level } }: Watcher, summary: RequestSummary): number | undefined {
  if (typeof level !== "function") return level && summary.outcome === "ok" ? severityOf(level) : undefined;
  return attempt("a request's level", () => {
    const name = level(summary, request);
    return name === undefined ? undefined : parseLevel(name, "a request's level");
  });
}

/** The severity of a completion record. Any watcher can skip it, and the first that names a level decides. */
export function completionSeverity(
  watchers: readonly Watcher[],
  path: string,
  { outcome, durationMs, erred, isDeliberate }: Ending,
  status: number | undefined,
  route: string | undefined,
): number {
  if (!erred && isSkipped(watchers, path)) return OFF;
  for (const watcher of watchers) {
    const chosen = watcher.options.level && chosenSeverity(watcher, { outcome, status, route, durationMs });
    if (chosen !== undefined) return chosen;
  }
  if (outcome === "ok" || (isDeliberate && !erred && outcome === "aborted")) return INFO;
  return outcome === "aborted" || (status !== undefined && status >= 400 && status < 500) ? WARNING : ERROR;
}
