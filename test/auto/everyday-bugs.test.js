// @module-tag slow
import { expect, test } from 'vitest';
import { application } from '../support/files.js';
import { cli, entries, node } from '../support/processes.js';
import { BUGS } from './everyday-bugs.js';

for (const { name, main = 'main.js', code, data = null, files, packages, flags = [], cause } of BUGS) {
  test(`show prints the value to blame for ${name}`, async () => {
    const cwd = application({ ...files, [main]: code, 'data.json': JSON.stringify(data) }, packages);
    const { err } = await node(['--import', 'ffdc/auto', ...flags, main], { cwd, env: { FFDC_LOG: 'ffdc/' } });
    const found = await entries(`${cwd}/ffdc`);
    expect(found, err).toMatchObject([{ count: 1 }]);
    expect((await cli(['show', found[0].id], { cwd })).out).toContain(cause);
  });
}
