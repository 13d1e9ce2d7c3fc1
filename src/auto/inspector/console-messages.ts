import type { Session } from 'node:inspector';

/** The sessions of ffdc that stay connected. */
const sessions = new Set<Session>();
let isHooked = false;

/**
 * While any inspector session is connected, V8 keeps the arguments of the last 1,000 `console` calls alive. This has
 * them discarded at each call, until the returned function is called. Throws if it cannot, so that the session is given up.
 */
export function discardConsoleMessages(session: Session): () => void {
  if (!isHooked) hookConsole();
  isHooked = true;
  sessions.add(session);
  return () => void sessions.delete(session);
}

/** Every method looks up `kWriteToConsole` after V8 has had the arguments. A getter, unlike a wrapper, is in no stack trace. */
function hookConsole(): void {
  const globalConsole = process.getBuiltinModule('node:console');
  const key = Object.getOwnPropertySymbols(globalConsole).find(({ description }) => description === 'kWriteToConsole');
  if (!key) throw new Error('this version of Node.js would keep what is logged');
  let write: unknown = Reflect.get(globalConsole, key);
  Object.defineProperty(globalConsole, key, {
    get() {
      discard();
      return write;
    },
    set(replacement: unknown) {
      write = replacement;
    },
  });
}

function discard(): void {
  try {
    const [session] = sessions;
    // A debugger shows the messages.
    if (session && process.getBuiltinModule('node:inspector').url() === undefined)
      session.post('Runtime.discardConsoleEntries');
  } catch {
    // A stack overflow. The next call discards this one's arguments too.
  }
}
