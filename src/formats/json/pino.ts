import { LOCATION_KEYS } from "../../capture/keys.js";
import type { LogFormat } from "../../core/event.js";
import type { LogRecord } from "../../core/model.js";
import { builtin, host } from "../../core/runtime.js";
import { withoutUndefined } from "../../core/validate.js";
import { layoutFormat } from "./format.js";
import { byLevel, type Layout, locationAs } from "./layout.js";
import { PINO_NUMBERS, pinoParts } from "./pino-parts.js";

export const PINO_LAYOUT: Layout = {
  keys: { time: "time", level: "level", message: "msg", label: "name", source: "source", error: "err" },
  time: "epoch",
  levels: byLevel((_, severity) => PINO_NUMBERS[severity] as number),
  levelFirst: true,
  messageLast: true,
  lendsLabelKey: true,
  lendsSourceKey: true,
};

const MOST_VARIANTS = 64;

/** For a record with a level of its own, or with an error that has its final name and shape. */
function variantOf(layout: Layout, level: number | undefined, errorKey: string): Layout {
  return {
    ...layout,
    keys: { ...layout.keys, error: errorKey },
    levels: byLevel((name) => level ?? layout.levels[name]),
    ending: {
      applies: () => true,
      fields: (record) => [...locationAs(LOCATION_KEYS, record), ...(record.error === undefined ? [] : [record.error])],
    },
  };
}

/** The line that pino writes with its defaults, for the dashboards and tools that read it. The label is its `name`. */
export function pinoFormat(): LogFormat {
  const hostname = builtin("node:os")?.hostname();
  const constants = withoutUndefined({ pid: host?.pid, hostname }) as Layout["constants"];
  const layout = { ...PINO_LAYOUT, constants };
  const variants = new Map<string, Layout>();
  function divert(record: LogRecord): [Layout, LogRecord] | undefined {
    const parts = pinoParts(record);
    if (parts === undefined) return undefined;
    const { level, fields, error } = parts;
    const errorKey = error?.key.name ?? "err";
    const variant = variants.get(errorKey + level) ?? variantOf(layout, level, errorKey);
    if (variants.size < MOST_VARIANTS) variants.set(errorKey + level, variant);
    return [variant, { ...record, fields, error, event: undefined }];
  }
  return layoutFormat({ ...layout, divert });
}
