/** Ends a command with one message and no stack trace. The text is escaped when it is printed, line by line. */
export class CliError extends Error {
  constructor(
    message: string,
    /** Further lines, such as the candidates for an ambiguous key. */
    readonly details: readonly string[] = [],
    readonly status: 1 | 2 = 1,
  ) {
    super(message);
  }
}

export class UsageError extends CliError {
  constructor(message: string) {
    super(message, [], 2);
  }
}

/** Makes the error for a failed system call: "Cannot <what>: <reason>." */
export function cannot(what: string, failure: unknown): CliError {
  if (failure instanceof CliError) return failure;
  const { code, message } = failure as NodeJS.ErrnoException;
  const isDenied = code === 'EACCES' || code === 'EPERM';
  const reason = isDenied
    ? 'permission denied. Run ffdc as the user who owns it'
    : code === 'ENOENT'
      ? 'its directory does not exist'
      : message;
  return new CliError(`Cannot ${what}: ${reason}.`);
}
