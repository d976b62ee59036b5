const COLOR = /\x1b\[[\d;:]*[mK]/g;

// `web-1  | ` of docker compose or `[pod/web/app] ` of kubectl --prefix, then the time of --timestamps.
const PREFIX =
  /^(?:([\w.@-]+) +\|(?: |$)|(\[pod\/[^\]\s]+\]) )?(?:(\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-]\d\d:\d\d))(?: |$))?/;

export interface Prefixed {
  /** Whether a container's name came first. */
  readonly named: boolean;
  readonly stamp: string | undefined;
  readonly rest: string;
}

export function withoutColor(text: string): string {
  return text.includes("\x1b") ? text.replace(COLOR, "") : text;
}

/** Takes off what may be a prefix. Only the caller can tell whether it is one, or the start of plain text. */
export function splitPrefix(line: string): Prefixed {
  const [whole, service, pod, stamp] = PREFIX.exec(line) as RegExpExecArray;
  return { named: (service ?? pod) !== undefined, stamp, rest: line.slice(whole.length) };
}
