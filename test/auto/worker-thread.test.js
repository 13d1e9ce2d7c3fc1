import { expect, test } from 'vitest';
import { runApp } from './auto-app.js';

test('changing stallMs many times prints no warning about listeners', async () => {
  // Each change is sent to the worker at the next beat, whose timer is due before this longer one.
  const app = await runApp(
    `import { ffdc } from 'ffdc';
    import { setTimeout as sleep } from 'node:timers/promises';
    for (let change = 1; change <= 12; change++) { ffdc.configure({ stallMs: 1000 + change }); await sleep(60); }
    console.log('done');`,
    { options: { stallMs: 1000 }, env: { FFDC_WITHOUT: 'locals' } },
  );
  expect(app).toMatchObject({ status: 0, out: 'done\n', err: '' });
});
