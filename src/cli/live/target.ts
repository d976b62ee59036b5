import { setTimeout as sleep } from "node:timers/promises";
import { checkFolder, folderPath, socketPath, sweep } from "../../integrations/live/folder.js";
import type { Request } from "../../integrations/live/protocol.js";
import { reasonOf, UsageError } from "../records/failure.js";
import { notify } from "../terminal/status.js";
import { Conversation } from "./conversation.js";

const PATIENCE_MILLISECONDS = 2000;
const HOW_TO_ALLOW = "call allowAttach() from logvine/live in it, or start it with node --import logvine/live/register";
const HUNG_UP = "hung up without an answer; it may have all the connections that it takes, so try again";
const SILENT = "(not answering)";

export interface Target {
  readonly folder: string;
  readonly pid: number;
}

function asUsage<Result>(run: () => Result): Result {
  try {
    return run();
  } catch (thrown) {
    throw new UsageError(reasonOf(thrown).replace(/^logvine: /, ""));
  }
}

/** The folder is never made here: it would belong to whoever looked first. */
function threadsIn(folder: string): Map<number, number[]> {
  return asUsage(() => checkFolder(folder)) ? sweep(folder) : new Map();
}

/** The sockets that a process has now, that of its main thread first. */
export function socketsOf({ folder, pid }: Target): string[] {
  return (threadsIn(folder).get(pid) ?? []).map((thread) => socketPath(folder, pid, thread));
}

/** Asks the first thread that is there, for as long as that takes. */
export async function reach(target: Target, request: Request): Promise<{ conversation: Conversation; name: string }> {
  const { folder, pid } = target;
  const timer = setTimeout(notify, PATIENCE_MILLISECONDS, `waiting for process ${pid}, which is busy or stopped`);
  try {
    for (const path of socketsOf(target)) {
      const conversation = new Conversation(path, request);
      const name = await conversation.name;
      if (name !== undefined) return { conversation, name };
    }
  } finally {
    clearTimeout(timer);
  }
  if (socketsOf(target).length > 0) throw new UsageError(`process ${pid} ${HUNG_UP}`);
  throw new UsageError(`process ${pid} has no socket in ${folder}; ${HOW_TO_ALLOW}`);
}

/** The name of the process, `SILENT` if the thread does not answer soon, or undefined if it is gone. */
async function askBriefly(path: string, request: Request): Promise<string | undefined> {
  const conversation = new Conversation(path, request);
  try {
    return await Promise.race([conversation.name, sleep(PATIENCE_MILLISECONDS, SILENT, { ref: false })]);
  } finally {
    conversation.close();
  }
}

/** Makes a request of every thread, and returns the name of the process. */
export async function tell(target: Target, request: Request): Promise<string> {
  const { conversation, name } = await reach(target, request);
  conversation.close();
  const others = socketsOf(target).filter((other) => other !== conversation.path);
  const answers = await Promise.all(others.map((other) => askBriefly(other, request)));
  if (answers.includes(SILENT))
    notify(`a worker thread of process ${target.pid} is busy, and will follow when it is free`);
  return name;
}

async function describe(target: Target): Promise<string | undefined> {
  for (const path of socketsOf(target)) {
    // One process of another version must not hide the rest.
    const name = await askBriefly(path, { ask: "describe" }).catch((thrown) => `(${reasonOf(thrown)})`);
    if (name !== undefined) return name;
  }
  // A socket with nothing behind it has been removed by now.
  return socketsOf(target).length > 0 ? SILENT : undefined;
}

/** The process with this id or, with none, the only one that allows attaching. */
export async function findTarget(id: string | undefined): Promise<Target> {
  if (id !== undefined && !/^[1-9]\d{0,8}$/.test(id)) throw new UsageError(`"${id}" is not a process id`);
  const folder = asUsage(folderPath);
  if (id !== undefined) return { folder, pid: Number(id) };
  // NODE_OPTIONS can give the command a socket too.
  const pids = [...threadsIn(folder).keys()].filter((pid) => pid !== process.pid);
  const names = await Promise.all(pids.map((pid) => describe({ folder, pid })));
  const found = pids.flatMap((pid, index) => (names[index] === undefined ? [] : { pid, name: names[index] }));
  if (found[0] === undefined) throw new UsageError(`no process has a socket in ${folder}; ${HOW_TO_ALLOW}`);
  if (found.length === 1) return { folder, pid: found[0].pid };
  for (const { pid, name } of found) notify(`${String(pid).padStart(7)}  ${name}`);
  throw new UsageError(`${found.length} processes allow attaching; name one by its id`);
}
