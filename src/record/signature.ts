/** Differs once a file has been written to, replaced or removed, so an unchanged one need not be read again. */
export function signatureOf(stats: { ino: number; size: number; mtimeMs: number } | undefined): string {
  return `${stats?.ino}:${stats?.size}:${stats?.mtimeMs}`;
}
