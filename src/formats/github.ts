import { environment } from "../core/environment.js";
import type { LogEvent, LogFormat } from "../core/event.js";
import type { Level } from "../core/levels.js";
import { escapeControls } from "../core/text.js";
import { ownFormat } from "./record-format.js";
import { textBody } from "./text.js";

const COMMANDS: Readonly<Record<Level, string | undefined>> = {
  trace: "debug",
  debug: "debug",
  info: undefined,
  notice: "notice",
  warning: "warning",
  error: "error",
  critical: "error",
};

function percentEscape(text: string, special: RegExp): string {
  return text.replace(
    special,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`,
  );
}

function properties({ location }: LogEvent): string {
  if (location === undefined) return "";
  // An annotation finds its file by the path from the repository's root.
  const root = `${environment().GITHUB_WORKSPACE}/`;
  const file = location.file.startsWith(root) ? location.file.slice(root.length) : location.file;
  return ` file=${percentEscape(escapeControls(file), /[%:,]/g)},line=${location.line}`;
}

function formatGithub(event: LogEvent): string {
  const command = COMMANDS[event.level];
  const { error } = event;
  // The level goes first, so that no logged text can start a line with `::`.
  let line = `INFO ${textBody(event)}`;
  if (command !== undefined) {
    const { stack = "", ...rest } = error ?? { type: "", message: "" };
    const body = textBody({ ...event, error: error && (rest as typeof error), location: undefined });
    const text = [body, ...stack.split("\n").filter(Boolean).map(escapeControls)].join("\n");
    line = `::${command}${command === "debug" ? "" : properties(event)}::${percentEscape(text, /[%\n]/g)}`;
  }
  // The runner also obeys `##[command]`, anywhere in a line.
  return line.replaceAll("##[", "## [");
}

/** Workflow commands for GitHub Actions: warnings and errors become annotations, and logged text runs no command. */
export function githubFormat(): LogFormat {
  return ownFormat(formatGithub);
}
