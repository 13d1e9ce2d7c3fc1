import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder, ROOT, read } from '../support/files.js';
import { counts, service } from '../support/processes.js';

const [RECIPE] = /^\/var\/log\/shop\/ffdc\.jsonl \{[^}]*\}\n/m.exec(read(ROOT, 'docs/deployment.md'));

test.each(['nocopytruncate', 'copytruncate'])("the guide's rotation with %s keeps counts exact", async (how) => {
  const logs = folder();
  const cwd = folder({ recipe: RECIPE.replace('/var/log/shop', logs).replace('}', `${how}\n}`) });
  const app = await service({ FFDC_LOG: join(logs, 'ffdc.jsonl') });
  for (const _ of [1, 2]) {
    await app.call("fail('charge', 5); ffdc.flush();");
    execFileSync('logrotate', ['--force', '--state', 'state', 'recipe'], { cwd });
  }
  await app.call("fail('charge', 5)");
  await app.end();
  const names = readdirSync(logs).sort();
  expect(names).toEqual(['ffdc.jsonl', 'ffdc.jsonl.1.gz', 'ffdc.jsonl.2.gz']);
  expect(await counts(...names.map((name) => join(logs, name)))).toEqual({ charge: 15 });
});
