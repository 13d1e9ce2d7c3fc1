/** What the watcher `locals` offers the library. */
export interface LocalsSource {
  /**
   * Whether an incident of this error would have locals. If its throw left none and `isAtCall` says that the logging
   * call is still on the stack, those of that call may be taken now.
   */
  obtain(error: unknown, isAtCall: boolean): boolean;
  /** Hears whether a key waits for an occurrence with locals: it was captured without them, or unblocked. */
  setWaiting(id: string, isWaiting: boolean): void;
}
