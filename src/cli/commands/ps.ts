import { escapeControls, toJsonText } from "../../core/text.js";
import { shortId } from "../../formats/pretty/work.js";
import { type WorkRow, workNotices, workRows } from "../analysis/open-work.js";
import { durationText, shortened } from "../analysis/words.js";
import { workOf } from "../live/open-work.js";
import { findTarget } from "../live/target.js";
import { UsageError } from "../records/failure.js";
import { BOLD, DIM, paint, write, YELLOW } from "../terminal/output.js";
import { notify } from "../terminal/status.js";
import { padded, widthOf } from "../terminal/width.js";
import type { Call } from "./command.js";

const LONGEST_NAME = 60;
const ID_WIDTH = 8;
// Work that is older stands out.
const OLD_MS = 10_000;

function draw(rows: readonly WorkRow[]): string {
  const names = rows.map(({ work }) => escapeControls(shortened(work.name, LONGEST_NAME)));
  const width = Math.max("work".length, ...rows.map(({ branch }, index) => widthOf(branch + names[index])));
  const lines = rows.map(({ work, branch, id }, index) => {
    const short = id === undefined ? "" : shortId(id, (_, text) => text);
    const request = (id === undefined ? "" : shortId(id, paint)) + padded("", ID_WIDTH - widthOf(short));
    const age = durationText(work.ageMs).padStart(8);
    const name = padded(names[index] as string, width - widthOf(branch));
    const last = paint(DIM, escapeControls(work.lastMessage ?? ""));
    const title = branch === "" ? paint(BOLD, name) : paint(DIM, branch) + name;
    return `${request}  ${work.ageMs < OLD_MS ? age : paint(YELLOW, age)}  ${title}  ${last}`.trimEnd();
  });
  const heading = `${padded("request", ID_WIDTH)}       age  ${padded("work", width)}  last message`;
  return `${[paint(DIM, heading), ...lines].join("\n")}\n`;
}

export async function ps({ operands, flags }: Call): Promise<void> {
  if (operands.length > 1) throw new UsageError("ps takes one process id");
  const answer = await workOf(await findTarget(operands[0]));
  const { pid, name, work, omitted } = answer;
  if (flags.json) await write(`${toJsonText({ pid, name, work, omitted })}\n`);
  else if (work.length > 0) await write(draw(workRows(work)));
  else notify(`${name} (${pid}) has no open work`);
  for (const notice of workNotices(answer)) notify(notice);
}
