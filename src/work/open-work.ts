import type { JsonValue } from "../core/event.js";
import type { Field } from "../core/fields.js";
import { assignFields, newTally } from "../core/json.js";
import type { Entry, Listed, Scope } from "../core/model.js";
import { routeOf } from "../logger/route.js";
import { maskedLayer } from "../privacy/masked-scope.js";
import { buildRecord } from "../record/build.js";
import { attempt } from "../record/failures.js";
import type { FullRoute } from "../record/route.js";
import { nearestOpen, openTasks } from "./listing.js";

/** A request, an invocation or an interval that has not ended. */
export interface OpenWork {
  kind: "request" | "invocation" | "interval";
  /** Such as `GET /orders/42`, or `charge`. */
  name: string;
  ageMs: number;
  /** Those of its scope, masked. */
  fields: Record<string, JsonValue>;
  /** Of its latest record, written or held. */
  lastMessage: string | undefined;
  children: OpenWork[];
}

function maskedFields(scope: Scope): readonly Field[] {
  const { policy, metadata } = routeOf(scope.settings);
  scope.work?.request?.refresh?.();
  return maskedLayer(scope.layer, policy, metadata).fields;
}

function describe(task: Listed, now: number): OpenWork {
  const { kind, start, scope, last } = task;
  const fields = assignFields({}, attempt("openWork()", () => maskedFields(scope)) ?? [], newTally());
  const lastMessage =
    typeof last === "object" ? attempt("openWork()", () => buildRecord(last as Entry<FullRoute>).message) : last;
  return { kind, name: task.nameIn(fields), ageMs: Math.round(now - start), fields, lastMessage, children: [] };
}

/** The trees of these tasks, in which each comes after its parent. */
export function treesOf(tasks: readonly Listed[]): OpenWork[] {
  const now = performance.now();
  const described = new Map<Listed | undefined, OpenWork>();
  const roots: OpenWork[] = [];
  for (const task of tasks) {
    const work = describe(task, now);
    (described.get(nearestOpen(task.parent))?.children ?? roots).push(work);
    described.set(task, work);
  }
  return roots;
}

/** The work that is open in this thread now, as plain data: the roots, oldest first. */
export function openWork(): OpenWork[] {
  return treesOf(openTasks());
}
