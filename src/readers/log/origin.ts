/** Where a line comes from: its place in the file, and what the wrapping around it said. */
export interface Origin {
  line: number;
  /** Names the process and stream, where a log mixes several. */
  source: string;
  /** As the log spelled it. */
  time?: string | number | undefined;
  host?: string | undefined;
}

/** A line that was wrapped, or one piece of it. */
export interface Message {
  bytes: Buffer;
  origin: Origin;
  /** The line goes on in the source's next message. */
  isUnfinished: boolean;
}
