import type { JsonValue } from "../core/event.js";
import { assignFields, newTally } from "../core/json.js";
import type { Entry, Listed } from "../core/model.js";
import { routeOf } from "../logger/route.js";
import { maskedLayer } from "../privacy/masked-scope.js";
import type { Policy } from "../privacy/policy.js";
import { buildRecord } from "../record/build.js";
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

/** `adapt` may change the policy that it is masked by. */
export function describeWork(task: Listed, adapt = (policy: Policy) => policy): OpenWork {
  const { kind, start, scope, last } = task;
  const route = routeOf(scope.settings);
  const policy = adapt(route.policy);
  scope.work?.request?.refresh?.();
  const fields = assignFields({}, maskedLayer(scope.layer, policy, route.metadata).fields, newTally());
  const held = typeof last === "object" ? (last as Entry<FullRoute>) : undefined;
  const lastMessage = held
    ? buildRecord({ ...held, route: { ...held.route, policy: adapt(held.route.policy) } }).message
    : (last as string | undefined);
  const ageMs = Math.round(performance.now() - start);
  return { kind, name: task.nameIn(fields), ageMs, fields, lastMessage, children: [] };
}

/** The trees of these tasks, in which each comes after its parent. */
export function treesOf(tasks: readonly Listed[]): OpenWork[] {
  const described = new Map<Listed | undefined, OpenWork>();
  const roots: OpenWork[] = [];
  for (const task of tasks) {
    const work = describeWork(task);
    (described.get(nearestOpen(task.parent))?.children ?? roots).push(work);
    described.set(task, work);
  }
  return roots;
}

/** The work that is open in this thread now, as plain data: the roots, oldest first. */
export function openWork(): OpenWork[] {
  return treesOf(openTasks());
}
