import { adapt } from './adapter.js';
import { applyDeclaredOptions } from './declared-options.js';
import { prepareEnvironment } from './process/environment.js';
import { installProcessHooks, isOutsideApplication } from './process/hooks.js';

prepareEnvironment();
const { internals } = adapt({});
// The instance of 0.1.0 knows no declared options.
if (!isOutsideApplication() && 'setDefaults' in internals) applyDeclaredOptions(internals);

// Neither `--require` nor a CommonJS bundle can wait. Extensions that need no `await` are loaded when this returns.
void installProcessHooks();
