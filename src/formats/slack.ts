import { cutText } from "../capture/placeholders.js";
import type { LogEvent } from "../core/event.js";
import { escapeControls } from "../core/text.js";
import { textBody } from "./text.js";

// Ten such lines stay under the 40,000 characters at which Slack cuts a message.
const LONGEST_LINE = 3000;
const LONGEST_KIND = 120;
const MOST_KINDS = 10;

/** Slack pings for `<!here>` and `<@user>`, and compatible servers for a bare `@here`. */
function inert(text: string, bytes: number): string {
  const escaped = text
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;")
    .replace(/@(?=here|channel|everyone|all\b)|(?<![a-z0-9])@/gi, "@\u200b");
  return cutText(escaped, bytes).replace(/<(truncated: [^<>]+)>$/, " ($1)");
}

/** Two lines: the kind of record, for a summary, and the record itself. */
export function slackEntry(event: LogEvent): string {
  const level = event.level.toUpperCase();
  const kind = inert(`${level} ${escapeControls(event.message)}`, LONGEST_KIND);
  return `${kind}\n${inert(`${level} ${textBody(event)}`, LONGEST_LINE)}`;
}

function summary(entries: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const entry of entries) {
    const kind = entry.slice(0, entry.indexOf("\n"));
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
  }
  const kinds = [...counts].sort(([, left], [, right]) => right - left);
  const parts = kinds.slice(0, MOST_KINDS).map(([kind, count]) => `${count}× ${kind}`);
  const others = kinds.slice(MOST_KINDS).reduce((sum, [, count]) => sum + count, 0);
  return `… and ${entries.length} more records: ${[...parts, ...(others > 0 ? [`${others} others`] : [])].join("; ")}`;
}

/** One message, with the first `shown` entries in full and the rest counted by kind. */
export function slackBody(entries: readonly string[], shown: number): string {
  const lines = entries.slice(0, shown).map((entry) => entry.slice(entry.indexOf("\n") + 1));
  if (entries.length > shown) lines.push(summary(entries.slice(shown)));
  return JSON.stringify({
    text: lines.join("\n"),
    mrkdwn: false,
    parse: "none",
    unfurl_links: false,
    unfurl_media: false,
  });
}
