import { installProcessHooks } from './process-hooks.js';

// Neither `--require` nor a CommonJS bundle can wait. Extensions that need no `await` are loaded when this returns.
void installProcessHooks();
