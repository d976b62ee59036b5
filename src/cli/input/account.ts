import { counted, shortened } from "../analysis/words.js";
import { USUAL } from "../records/dialects.js";
import { DEEPEST } from "../records/json.js";
import type { LogRecord } from "../records/record.js";
import { spells } from "../records/spellings.js";
import { clearProgress, notify } from "../terminal/status.js";

const MOST_NAMED = 3;

function addFew(names: Set<string>, name: string): void {
  if (names.size <= MOST_NAMED) names.add(name);
}

function listed(names: ReadonlySet<string>): string {
  return [...names].map((name, index) => (index < MOST_NAMED ? name : "…")).join(", ");
}

/** The records that lack a readable level, or time: how many, where, and what they have in its place. */
class Lacking {
  #count = 0;
  readonly #part: "level" | "time";
  readonly #inputs = new Set<string>();
  readonly #values = new Set<string>();

  constructor(part: "level" | "time") {
    this.#part = part;
  }

  note({ data }: LogRecord, input: string): void {
    this.#count++;
    addFew(this.#inputs, input);
    if (this.#values.size > MOST_NAMED) return;
    const key = Object.keys(data).find(
      (name) => name !== "status" && (spells(name, this.#part) || USUAL[this.#part].includes(name)),
    );
    if (key !== undefined) addFew(this.#values, shortened(`${key}=${JSON.stringify(data[key])}`, 40));
  }

  /** Tells of them, as `phrase` words it, and starts again. */
  report(phrase: (records: string) => string): void {
    const seen = this.#values.size === 0 ? "" : ` (${listed(this.#values)})`;
    const records = `${counted(this.#count, "record")} with no readable ${this.#part}${seen}`;
    if (this.#count > 0) notify(`${listed(this.#inputs)}: ${phrase(records)}`);
    this.#count = 0;
    this.#inputs.clear();
    this.#values.clear();
  }
}

/** What a reading skipped or could only guess, which the user must be told. */
export class Account {
  skippedText = 0;
  skippedTimeless = 0;
  tooDeep = 0;
  readonly levelless = new Lacking("level");
  readonly timeless = new Lacking("time");

  /** Says what has happened since it last did. */
  report(): void {
    clearProgress();
    if (this.skippedText > 0) notify(`skipped ${counted(this.skippedText, "line that is", "lines that are")} not JSON`);
    if (this.tooDeep > 0) notify(`took ${counted(this.tooDeep, "line")} nested more than ${DEEPEST} deep as text`);
    if (this.skippedTimeless > 0) {
      notify(`skipped ${counted(this.skippedTimeless, "record")} with no time that --since or --until can read`);
    }
    this.levelless.report((records) => `took ${records} as info`);
    this.timeless.report((records) => `found ${records}`);
    this.skippedText = this.skippedTimeless = this.tooDeep = 0;
  }
}
