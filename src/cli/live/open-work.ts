import { setTimeout as sleep } from "node:timers/promises";
import type { Note, WorkList } from "../../integrations/live/protocol.js";
import { UsageError } from "../records/failure.js";
import { Conversation } from "./conversation.js";
import { reach, socketsOf, type Target } from "./target.js";

const PATIENCE_MILLISECONDS = 2000;
const ASK = { ask: "work" } as const;

/** The open work of all the threads of a process. */
export interface ProcessWork extends WorkList {
  readonly pid: number;
  readonly name: string;
  /** Threads that did not answer in time. */
  readonly silent: number;
}

async function answerOf(conversation: Conversation): Promise<WorkList> {
  const gone = (await conversation.name) === undefined;
  const line = gone ? undefined : (await conversation.lines.next()).value?.[0];
  const note: Note | undefined = line === undefined ? undefined : JSON.parse(line);
  return note?.[0] === "work" ? note[1] : { work: [], omitted: 0 };
}

async function askThreads(target: Target): Promise<ProcessWork> {
  const { conversation, name } = await reach(target, ASK);
  const others = socketsOf(target).filter((path) => path !== conversation.path);
  const threads = [conversation, ...others.map((path) => new Conversation(path, ASK))];
  try {
    const late = sleep(PATIENCE_MILLISECONDS, undefined, { ref: false });
    const answers = await Promise.all(threads.map((thread) => Promise.race([answerOf(thread), late])));
    const lists = answers.filter((answer) => answer !== undefined);
    const work = lists.flatMap((list) => list.work).sort((left, right) => right.ageMs - left.ageMs);
    const omitted = lists.reduce((sum, list) => sum + list.omitted, 0);
    return { pid: target.pid, name, work, omitted, silent: answers.length - lists.length };
  } finally {
    for (const thread of threads) thread.close();
  }
}

export async function workOf(target: Target): Promise<ProcessWork> {
  try {
    return await askThreads(target);
  } catch (thrown) {
    if (!(thrown instanceof UsageError && thrown.message.endsWith("unknown request"))) throw thrown;
    throw new UsageError(
      `process ${target.pid} runs a logvine that is too old to list its open work; upgrade it there`,
    );
  }
}
