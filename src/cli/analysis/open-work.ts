/* Open work as rows, for the terminal and the page. */
import type { OpenWork } from "../../work/open-work.js";
import { counted } from "./words.js";

export interface WorkRow {
  readonly work: OpenWork;
  /** The lines that lead to it from its root. */
  readonly branch: string;
  /** On a root that has one. */
  readonly id: string | undefined;
}

function rowsUnder({ children }: OpenWork, indent: string): WorkRow[] {
  return children.flatMap((work, index) => {
    const isLast = index === children.length - 1;
    const row = { work, branch: `${indent}${isLast ? "└─" : "├─"} `, id: undefined };
    return [row, ...rowsUnder(work, indent + (isLast ? "   " : "│  "))];
  });
}

export function workRows(roots: readonly OpenWork[]): WorkRow[] {
  return roots.flatMap((work) => {
    const id = work.fields["request.id"] ?? work.fields.trace_id;
    return [{ work, branch: "", id: id === undefined ? id : String(id) }, ...rowsUnder(work, "")];
  });
}

/** What an answer lacks. */
export function workNotices({ omitted, silent }: { readonly omitted: number; readonly silent: number }): string[] {
  return [
    omitted > 0 && `${counted(omitted, "younger piece")} of work left out`,
    silent > 0 && `${counted(silent, "worker thread")} did not answer, being busy`,
  ].filter((notice) => notice !== false);
}
