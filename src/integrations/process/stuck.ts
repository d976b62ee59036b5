import type { Listed } from "../../core/model.js";
import { attempt } from "../../record/failures.js";
import { nearestOpen, openTasks } from "../../work/listing.js";

/** The roots that have said that they are still running, or that may. */
const judged = new WeakSet<Listed>();

/** A server that was started inside an interval does not make one tree of all its requests. */
function rootOf(task: Listed): Listed {
  let root = task;
  for (let parent = nearestOpen(root.parent); parent !== undefined; parent = nearestOpen(root.parent)) {
    if (root.kind === "request" && parent.kind === "interval") break;
    root = parent;
  }
  return root;
}

/** Each tree of work that has been open for `stuckMs` says so, once, after the records that are held for it. */
export function reportStuck(stuckMs: number): void {
  const [tasks, before] = [openTasks(), performance.now() - stuckMs];
  const due = tasks.filter((task) => task.start <= before && !judged.has(task) && rootOf(task) === task);
  if (due.length === 0) return;
  const trees = new Map(due.map((root): [Listed, Listed[]] => [root, []]));
  for (const task of tasks) trees.get(rootOf(task))?.push(task);
  for (const [root, tree] of trees) {
    judged.add(root);
    attempt("watchWork()", () => {
      if (tree.some((task) => task.mayLast())) return;
      for (const task of tree) task.release();
      root.sayRunning();
    });
  }
}
