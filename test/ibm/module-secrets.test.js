import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder, ROOT, read } from '../support/files.js';
import { hashed, marked } from '../support/marked.js';
import { cli } from '../support/processes.js';

const NAME = 'ffdc_24.03.05_09.44.07.1.log';

const [TEXT, EXPECTED] = marked(`Pool: 4 of 4 in use
password = ‹Rye-1›
Password: = ‹Rye-2›
   keyStorePassword          : ‹Rye 3 and more›
Password for the ledger host = ‹Rye-4›
password
‹Rye-5›
Secret:
    "‹Rye-6›"
key = "db.password"
value = "‹Rye-7›"
key = "db.user"
value = "till"
url = jdbc:db2://ledger/sales:user=till;password=‹Rye-8›;
Last statement: INSERT INTO STAFF (NAME, PIN) VALUES ('Ada', '‹Rye-9›')
passwordEnabled = true
javax.ws.rs.CookieParam : org.example.CookieParamProvider@1f2e`);

test("an export masks the secrets in a diagnostic module's text, and keeps the rest", async () => {
  const original = read(join(ROOT, 'fixtures/ibm/liberty'), NAME);
  const store = folder({ [NAME]: original.replace(' = Pool: 4 of 4 in use', TEXT.replace(/^(?!Pass)/gm, ' = ')) });
  const { out } = await cli(['export', store, '--date-order', 'dmy']);
  const [module] = JSON.parse(out.split('\n')[0]).collected;
  expect(hashed(module.elements[0].text).replace(/\n\+ Data.*/, '')).toBe(EXPECTED);
  expect(out).not.toContain('Rye');
});
