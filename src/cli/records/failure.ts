/** A mistake in what the user asked for. Its message names the cause and the way out; the exit status is 2. */
export class UsageError extends Error {}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "no such file or folder",
  EACCES: "permission denied",
  EISDIR: "it is a folder",
  ENOSPC: "the disk is full",
};

export function codeOf(thrown: unknown): string | undefined {
  return (thrown as { code?: string } | undefined)?.code;
}

/** Why something failed, in words and without the name of a system call. */
export function reasonOf(thrown: unknown): string {
  return REASONS[codeOf(thrown) ?? ""] ?? (thrown instanceof Error ? thrown.message : String(thrown));
}
