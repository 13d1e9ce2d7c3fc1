/** One entry of an archive. Its name is the archive's word, and never reaches the file system. */
export type Member =
  | { kind: 'directory'; name: string }
  | { kind: 'link'; name: string; target: string }
  /** `content` may be asked for once, before the next member is. It throws if it cannot be read to its end. */
  | { kind: 'file'; name: string; size: number; content(): AsyncIterable<Buffer> }
  /** `reason` follows the words "files in it". */
  | { kind: 'unreadable'; name: string; reason: string };
