import { installProcessHooks } from './process-hooks.js';

// `--require` cannot wait. Extensions that need no `await` are loaded by the time this returns all the same.
void installProcessHooks();
