/* The work that is open now, in any installed copy, and what becomes of it when the process ends. */
import type { Link, Listed } from "../core/model.js";
import { host } from "../core/runtime.js";
import { currentFrame, state } from "../core/state.js";
import { attempt } from "../record/failures.js";

// Work that hangs may be held by nothing else, and is the work most wanted. Work that was dropped looks the same, so
// only so much is held, for so long. The rest is listed for as long as something else keeps it.
const MOST_HELD = 1024;
const LONGEST_HELD_MS = 600_000;
const SWEEP_EVERY = 1024;

let untilSweep = SWEEP_EVERY;

function lists(): NonNullable<typeof state.open> {
  if (state.open === undefined) {
    const held: Link = { older: undefined, younger: undefined };
    held.older = held.younger = held;
    state.open = { held, weak: new Set(), beforeShutdown };
    watchExit();
  }
  return state.open;
}

function listWeakly(task: Listed): void {
  task.reference = new WeakRef(task);
  lists().weak.add(task.reference);
}

/** Oldest first. */
function heldTasks(): Listed[] {
  const tasks: Listed[] = [];
  const ring = state.open?.held;
  for (let link = ring?.younger; link !== ring; link = link?.younger) tasks.push(link as Listed);
  return tasks;
}

function sweep(now: number): void {
  const { weak } = lists();
  for (const reference of weak) if (reference.deref() === undefined) weak.delete(reference);
  heldTasks().forEach((task, index, { length }) => {
    if (length - index <= MOST_HELD && now - task.start < LONGEST_HELD_MS) return;
    unlist(task);
    listWeakly(task);
  });
  untilSweep = Math.max(SWEEP_EVERY, weak.size >> 3);
}

/** Work that is ended `byHand` cannot end once its handle is dropped, so it is never held. */
export function list(task: Listed, byHand: boolean): void {
  if (byHand) listWeakly(task);
  else {
    const ring = lists().held;
    task.older = ring.older;
    task.younger = ring;
    ring.older = (ring.older as Link).younger = task;
  }
  if (--untilSweep === 0) sweep(task.start);
}

export function unlist(task: Listed): void {
  const { older, younger, reference } = task;
  if (reference !== undefined) lists().weak.delete(reference);
  if (older === undefined || younger === undefined) return;
  older.younger = younger;
  younger.older = older;
  task.older = task.younger = undefined;
}

/** Oldest first, which puts each before its children. */
export function openTasks(): Listed[] {
  const tasks = [...heldTasks(), ...Array.from(state.open?.weak ?? [], (reference) => reference.deref())];
  return tasks.filter((task) => task !== undefined).sort((left, right) => left.start - right.start);
}

/** The nearest of `task` and those around it that is open. */
export function nearestOpen(task: Listed | undefined): Listed | undefined {
  let open = task;
  while (open !== undefined && !open.isOpen()) open = open.parent;
  return open;
}

/** The work that the running code is in, innermost first. */
function currentTasks(): Listed[] {
  const tasks: Listed[] = [];
  for (let task = currentFrame().logger._scope.work?.task; task !== undefined; task = task.parent) tasks.push(task);
  return tasks;
}

/** Ends all open work, children first, but for what `spared` holds. `exitCode` is for work that asked for the end. */
function abortAll(spared: readonly Listed[], own: readonly Listed[] = [], exitCode?: number): void {
  const tasks = openTasks().filter((task) => !spared.includes(task));
  for (const task of tasks)
    if (exitCode !== 0 || !own.includes(task)) attempt("ending open work", () => task.release());
  for (const task of tasks.reverse()) attempt("ending open work", () => task.abort(own.includes(task)));
}

/** Listening for rejections would stop the crash, so only the stack can tell that a listener for them is running. */
function isHandlingRejection(): boolean {
  const limit = Error.stackTraceLimit;
  Reflect.set(Error, "stackTraceLimit", 64);
  const stack = attempt("ending open work", () => String(new Error().stack));
  Reflect.set(Error, "stackTraceLimit", limit);
  return stack?.includes("processPromiseRejections") === true;
}

/** The work that the running code is in, unless a failure in it is why the process ends. */
function blamelessTasks(): Listed[] {
  const own = currentTasks().filter((task) => task.isOpen());
  return own.length === 0 || own.some((task) => task.crash !== undefined) || isHandlingRejection() ? [] : own;
}

/** The work that calls `shutdown` may yet end well. */
function beforeShutdown(): void {
  abortAll(blamelessTasks());
}

/** For a process that a signal is about to end. */
export function abortOpenWork(): void {
  abortAll([]);
}

/** For the `exit` event, which runs in the scope of whoever ended the process. */
export function abortAtExit(code: number): void {
  abortAll([], blamelessTasks(), code);
}

/** Notes an error that nothing caught. It becomes the failure of its work only if the process ends first. */
export function noteCrash(thrown: unknown): void {
  for (const task of currentTasks()) if (task.isOpen()) task.crash = { thrown };
}

function watchExit(): void {
  const emitter: NodeJS.EventEmitter | undefined = host;
  if (typeof emitter?.on !== "function") return;
  emitter.on("uncaughtExceptionMonitor", noteCrash);
  emitter.on("exit", abortAtExit);
  // An application may end its work in a listener of its own, so this one keeps to the back.
  emitter.on("newListener", (event: unknown, listener: unknown) => {
    if (event !== "exit" || listener === abortAtExit) return;
    queueMicrotask(() => emitter.off("exit", abortAtExit).on("exit", abortAtExit));
  });
}
