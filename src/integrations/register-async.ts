import { installProcessHooks } from './process-hooks.js';

await installProcessHooks();
