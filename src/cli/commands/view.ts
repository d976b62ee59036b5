import { counted } from "../analysis/words.js";
import { inspectInputs } from "../input/files.js";
import { Reading } from "../input/reading.js";
import { workOf } from "../live/open-work.js";
import { findTarget, type Target } from "../live/target.js";
import { watching } from "../live/watch.js";
import { reasonOf, UsageError } from "../records/failure.js";
import { Recent } from "../records/recent.js";
import { pack, type ReportFacts } from "../records/report-data.js";
import { titleOf } from "../server/page.js";
import { serve } from "../server/server.js";
import { write } from "../terminal/output.js";
import { notify } from "../terminal/status.js";
import type { Call, Job } from "./command.js";
import { refusePipeAmongFiles } from "./print.js";

/** Returns when the input ends. The server goes on. */
async function show(job: Job, dropped = (): number => 0, target?: Target): Promise<void> {
  const { files, filter, flags } = job;
  refusePipeAmongFiles(job, "view");
  const recent = new Recent<Uint8Array>();
  let ended = false;
  const work = target && (() => workOf(target).catch((thrown) => ({ problem: reasonOf(thrown) })));
  const blocksFrom = (from: number): Uint8Array[] => {
    const notices = dropped() === 0 ? [] : [`The process dropped ${counted(dropped(), "record")} that came too fast.`];
    const feed = { next: recent.added, ended, attached: target !== undefined };
    const facts: ReportFacts = {
      title: titleOf(files),
      notices,
      utc: flags.utc === true,
      keepsEnds: filter.keepsEnds,
      feed,
    };
    return [...recent.after(from), Buffer.from(JSON.stringify(facts))];
  };
  const address = await serve(flags.port ?? 0, blocksFrom, work);
  await write(`${address}\n`);
  notify("open that address in a browser; Ctrl-C stops the server");

  const reading = new Reading(files, { filter, text: true, progress: false, last: flags.last });
  process.once("exit", () => reading.reportSkipped());
  for await (const entries of reading.following()) for (const block of pack(entries)) recent.add(block);
  ended = true;
}

export async function view({ operands, filter, flags }: Call): Promise<void> {
  if (flags.attach === undefined) return show({ files: inspectInputs(operands), filter, flags });
  if (operands.length > 0) throw new UsageError("view takes files or --attach, not both");
  if (flags.last !== undefined) throw new UsageError("a process keeps no past records for --last; leave it out");
  const target = await findTarget(flags.attach);
  return watching(target, flags, (file, dropped) => show({ files: [file], filter, flags }, dropped, target));
}
