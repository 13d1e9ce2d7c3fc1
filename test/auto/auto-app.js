import { application } from '../support/files.js';
import { cli, entries, shown, start } from '../support/processes.js';

/** Starts `code` under ffdc/auto, with `options` in its package.json and its store in the folder `ffdc`. */
export function startApp(code, { main = 'main.js', options = {}, files, packages, flags = [], env, ...more } = {}) {
  const manifest = { name: 'shop', version: '1.0.0', type: 'module', ffdc: { options } };
  const cwd = application({ 'package.json': manifest, ...files, [main]: code }, packages);
  const args = ['--import', 'ffdc/auto', ...flags, main];
  const app = start(process.execPath, args, { cwd, env: { FFDC_LOG: 'ffdc/', ...env }, ...more });
  const store = `${cwd}/ffdc`;
  return Object.assign(app, {
    cwd,
    store,
    entries: () => entries(store),
    /** Oldest first. */
    incidents: async (key) => (await shown(store, key, '--all')).sort((a, b) => a.occurrence - b.occurrence),
    show: async (key) => (await cli(['show', key], { cwd })).out,
    writer: async () => JSON.parse((await cli(['status', '--json'], { cwd })).out).writers[0],
  });
}

/** The same, to its end. */
export async function runApp(code, settings) {
  const app = startApp(code, settings);
  return Object.assign(app, await app.done);
}
