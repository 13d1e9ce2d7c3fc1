import { failureText } from '../../capture/warnings.js';
import { showAsWritten } from '../rewriting/as-written.js';
import { rewriteOnLoad } from '../rewriting/loading.js';
import { defineNoteFunction } from '../rewriting/note-function.js';
import { RewrittenScripts } from '../rewriting/scripts.js';
import type { Host, Watcher } from '../watcher.js';
import { Locals } from './locals.js';
import { NoteStore } from './note-store.js';

/** This thread's, while the watcher is on. A stall's variables come from it too. */
export let activeLocals: Locals | undefined;

/** Has the application's code rewritten, so that it hands over its variables as an error leaves it. */
export const localsWatcher: Watcher = {
  name: 'locals',
  start(host) {
    const scripts = new RewrittenScripts();
    const notes = new NoteStore(scripts, host.internals);
    activeLocals = new Locals(host, scripts, notes);
    host.internals.useLocals(activeLocals);
    activeLocals.obstacle = startRewriting(host, scripts, notes);
    if (activeLocals.obstacle) host.notWatching('locals', activeLocals.obstacle);
    else host.watching('locals');
  },
};

/** Returns why nothing can be rewritten, if so. */
function startRewriting(host: Host, scripts: RewrittenScripts, notes: NoteStore): string | undefined {
  try {
    defineNoteFunction(notes.note);
    showAsWritten(host, scripts, (thrown) => {
      const found = notes.lastThrowOf(thrown);
      return found && { script: found.script, at: found.script.positionAt(found.point.start) };
    });
    return rewriteOnLoad(host, scripts);
  } catch (failure) {
    return failureText(failure);
  }
}
