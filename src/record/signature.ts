/** A string that changes when a file is written to, replaced or removed, so an unchanged file is not read again. */
export function signatureOf(stats: { ino: number; size: number; mtimeMs: number } | undefined): string {
  return `${stats?.ino}:${stats?.size}:${stats?.mtimeMs}`;
}
