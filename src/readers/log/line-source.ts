/** Where a line comes from: its number in the file, and what the log entry around it says. */
export interface LineSource {
  line: number;
  /** Identifies the process and stream, in a log that mixes several. */
  source: string;
  /** The time as the log wrote it. */
  time?: string | number | undefined;
  host?: string | undefined;
}

/** A line that was wrapped in a log entry, or one piece of such a line. */
export interface LogMessage {
  bytes: Buffer;
  origin: LineSource;
  /** The line continues in the next message from the same source. */
  isUnfinished: boolean;
}
