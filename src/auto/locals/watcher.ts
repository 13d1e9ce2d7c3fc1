import { showAsWritten } from '../rewriting/as-written.js';
import { rewriteOnLoad } from '../rewriting/loading.js';
import { defineNoteFunction } from '../rewriting/note-function.js';
import { RewrittenScripts } from '../rewriting/scripts.js';
import type { Watcher } from '../watcher.js';
import type { Locals } from './locals.js';

/** This thread's, while the watcher is on. A stall's locals come from it too. */
export let activeLocals: Locals | undefined;

export const localsWatcher: Watcher = {
  name: 'locals',
  start(host) {
    const scripts = new RewrittenScripts();
    let last: { error: unknown; id: number } | undefined;
    defineNoteFunction((error, id) => {
      if (scripts.find(id)?.point.kind.endsWith('throw')) last = { error, id };
      return error;
    });
    showAsWritten(host, scripts, (thrown) => {
      const found = last && last.error === thrown ? scripts.find(last.id) : undefined;
      return found && { script: found.script, at: found.script.positionAt(found.point.start) };
    });
    const obstacle = rewriteOnLoad(host, scripts);
    if (obstacle) host.notWatching('locals', obstacle);
    else host.watching('locals');
  },
};
