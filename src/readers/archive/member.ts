/** One entry of an archive. Its name is untrusted, and is never used as a path on the disk. */
export type Member =
  | { kind: 'directory'; name: string }
  | { kind: 'link'; name: string; target: string }
  /** Call `content` at most once, before taking the next member. It throws if it cannot be read to its end. */
  | { kind: 'file'; name: string; size: number; content(): AsyncIterable<Buffer> }
  /** `reason` completes the sentence "Files in <archive> …". */
  | { kind: 'unreadable'; name: string; reason: string };
