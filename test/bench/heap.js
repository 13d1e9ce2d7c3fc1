import { launch } from './auto-load.js';
import { env, inFolder, row, run } from './measure.js';

const measure = (way) =>
  inFolder((directory) => {
    const { execArgv, env: variables } = launch(way, directory, env);
    return JSON.parse(run(process.execPath, [...execArgv, '--expose-gc', 'heap-server.js'], { env: variables }));
  });

export const HEAP_GROUPS = {
  async heap() {
    const [bare, auto] = [await measure('bare'), await measure('auto')];
    const [idle, open] = [(auto.idle - bare.idle) / 1e6, (auto.perOpenRequest - bare.perOpenRequest) / 1e3];
    row('Heap added after 5,000 requests, half of them failing', `${idle.toFixed(1)} MB`, '≤ 10 MB', idle <= 10);
    row('And for each open request, with 8 lines and a waiting error', `${open.toFixed(1)} kB`, '≤ 10 kB', open <= 10);
  },
};
