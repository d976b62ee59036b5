import type { InputFile } from "../input/files.js";
import type { Filter, FilterOptions } from "../records/filter.js";

export interface Flags extends FilterOptions {
  json?: boolean | undefined;
  verbose?: boolean | undefined;
  follow?: boolean | undefined;
  last?: number | undefined;
  context?: number | undefined;
  fields?: string[] | undefined;
  hide?: string[] | undefined;
  utc?: boolean | undefined;
  by?: string | undefined;
  slowest?: number | undefined;
  "new-since"?: string | undefined;
  attach?: string | undefined;
  port?: number | undefined;
  for?: string | undefined;
  output?: string | undefined;
  force?: boolean | undefined;
  help?: boolean | undefined;
  version?: boolean | undefined;
}

export interface Job {
  readonly files: readonly InputFile[];
  readonly filter: Filter;
  readonly flags: Flags;
}

/** What was typed after the command's name. */
export interface Call {
  readonly operands: readonly string[];
  readonly filter: Filter;
  readonly flags: Flags;
}
