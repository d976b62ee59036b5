import type { JsonValue } from "../../core/event.js";
import { fitValue, jsonBytes } from "../../record/fit.js";
import { openTasks } from "../../work/listing.js";
import { type OpenWork, treesOf } from "../../work/open-work.js";
import type { WorkList } from "./protocol.js";

const MOST_WORK = 1000;
const LONGEST_TEXT_BYTES = 512;
const MOST_FIELD_BYTES = 2048;
const DEEPEST = 64;

function fitted(work: OpenWork, depth: number): OpenWork {
  const { name, fields, lastMessage, children } = work;
  return {
    ...work,
    name: fitValue(name, LONGEST_TEXT_BYTES),
    fields:
      jsonBytes(fields) > MOST_FIELD_BYTES ? fitValue<Record<string, JsonValue>>(fields, MOST_FIELD_BYTES) : fields,
    lastMessage: lastMessage && fitValue(lastMessage, LONGEST_TEXT_BYTES),
    children: depth < DEEPEST ? children.map((child) => fitted(child, depth + 1)) : [],
  };
}

function count(trees: readonly OpenWork[]): number {
  return trees.reduce((sum, { children }) => sum + 1 + count(children), 0);
}

/** The oldest open work of this thread, in an answer of a few megabytes at most. */
export function workList(): WorkList {
  const tasks = openTasks();
  const work = treesOf(tasks.slice(0, MOST_WORK)).map((root) => fitted(root, 1));
  return { work, omitted: tasks.length - count(work) };
}
