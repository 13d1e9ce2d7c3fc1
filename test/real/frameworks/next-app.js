import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'vitest';
import { plain, serve } from '../../support/services.js';
import { expectWatching, installed } from './apps.js';

/** Builds an application with the Next.js in `from`, and checks what is recorded of its failures. */
export async function expectNext(from, watches) {
  const cwd = installed(
    {
      // Turbopack follows no link that leaves its root. Webpack would trace every file that is linked inside it.
      'next.config.js': `export default {
        experimental: { cpus: 1 },
        outputFileTracingRoot: process.env.TURBOPACK ? '/' : import.meta.dirname,
      };`,
      'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
      'app/shops/[shop]/page.js': `import { notFound } from 'next/navigation';
        export default async function Shop({ params }) {
          const { shop } = await params;
          if (shop === 'gone') notFound();
          if (shop !== 'ok') throw new RangeError('no stock in ' + shop);
          return <p>open</p>;
        }`,
      'app/api/orders/[id]/route.js':
        'export async function POST(request) { return (await request.json()).cart.total; }',
      'pages/api/old.js': "export default function old() { throw new SyntaxError('old route'); }",
    },
    ['next', 'react', 'react-dom'],
    from,
  );
  const [next, env] = [join(cwd, 'node_modules/next/dist/bin/next'), { NEXT_TELEMETRY_DISABLED: '1' }];
  execFileSync(process.execPath, [next, 'build'], { cwd, env: { ...process.env, ...env, NODE_ENV: 'production' } });
  const command = [process.execPath, next, 'start', '-H', '127.0.0.1', '-p', '0'];
  const app = await serve(cwd, {
    command,
    env: { ...env, NODE_ENV: 'production' },
    port: /127\.0\.0\.1:(\d+)[\s\S]*Ready/,
  });
  for (const path of ['/shops/oslo', '/shops/rome', '/shops/gone', '/shops/ok', '/nowhere', '/api/old'])
    await app.ask(path);
  for (const id of [7, 8]) await app.ask(`/api/orders/${id}`, {});
  expect(await app.finish()).toEqual({
    'GET /shops/[shop]:handler:RangeError': 2,
    'POST /api/orders/[id]:handler:TypeError': 2,
    'GET /api/old:handler:SyntaxError': 1,
  });
  expect(plain((await app.incident('TypeError')).context)).toMatchObject([
    { url: '/api/orders/7', params: { id: '7' } },
    // Next.js logs the error after this mark.
    expect.stringMatching(/^ ?⨯$/),
  ]);
  await expectWatching(app, watches);
}
