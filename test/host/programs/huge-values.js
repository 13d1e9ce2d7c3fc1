// Each program fits its heap, but has no room for a list of its value's indexes, or for copies of its strings.
const program = (name, code, counts, rest) => ({
  name,
  flags: ['--max-old-space-size=64'],
  code: `import { ffdc } from 'ffdc';\n${code}\nconsole.log('done');`,
  bare: { status: 0, out: 'done\n' },
  counts,
  ...rest,
});

export const programs = [
  program(
    'huge binary data and a boxed string, in every position',
    `import { IncomingMessage } from 'node:http';
    const values = [Buffer.alloc(2e7), new String(Buffer.alloc(2e7, 'text ').toString('latin1'))];
    function store(upload) {
      throw Object.assign(new Error('refused', { cause: upload }), { data: upload });
    }
    for (const [index, file] of values.entries()) {
      try {
        store(file);
      } catch (error) {
        ffdc.log(error, null, 'Upload', index, { file }, Object.assign(new IncomingMessage(), { body: file }));
      }
      ffdc.log(file, null, 'Thrown', index);
    }`,
    { 'Upload:0:Error': 1, 'Upload:1:Error': 1, 'Thrown:0:Buffer': 1, 'Thrown:1:String': 1 },
  ),
  program(
    'errors with a huge message, which the application keeps',
    `const message = JSON.stringify(Buffer.alloc(2e7, 'text ').toString('latin1'));
    const errors = Array.from({ length: 6 }, () => new Error(message));
    for (const error of errors) ffdc.capture(error);`,
    { 'main.js:3:Error': 6 },
  ),
  program(
    'one huge string after another, with a provider that keeps the incidents',
    `const kept = [];
    ffdc.registerProvider({ name: 'memory', writeIncident: (incident) => String(kept.push(incident)), writeSummary() {} });
    for (let index = 0; index < 12; index++) {
      const page = JSON.stringify(Buffer.alloc(1e7, 'text ').toString('latin1'));
      const error = Object.assign(new Error(page.slice(0, 100)), { name: page.slice(1, 20 + index) });
      ffdc.log(error, null, 'Page', index, { page, start: page.slice(0, 50) });
    }`,
    undefined,
    // Local variables are kept beside their error for a while.
    { only: (way) => !way.auto },
  ),
];
