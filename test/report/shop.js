import { folder } from '../support/files.js';
import { cli } from '../support/processes.js';
import { countsOf, incident, lines, row } from '../support/records.js';

export const REFUSED = 'connect ECONNREFUSED 10.0.0.7:5432';
export const at = (hour) => `2026-03-05T${hour}:00:00.000Z`;
const object = (fields) => ({ type: 'object', fields });
const FRAMES = [
  {
    function: 'total',
    file: 'cart.js',
    line: 8,
    app: true,
    source: { line: 8, firstLine: 7, lines: ['function total(cart) {', `  return sum(${'cart.lines, '.repeat(20)});`] },
    locals: {
      coupon: 'SPRING',
      cart: { type: 'array', size: 20, items: Array.from({ length: 20 }, (_, n) => `sku-${n}`) },
    },
  },
  ...['a', 'b', 'c'].map((name) => ({ function: `layer_${name}`, file: 'router.js', package: 'router' })),
];
const TOTAL = { probe: 'total', exception: 'TypeError', message: 'no lines' };
export const OLDER = incident({ ...TOTAL, message: 'no cart', variant: 'aa', time: at('08'), version: '1.9' });
const NEWER = { writer: 'b'.repeat(16), host: 'web-2', version: '1.10' };

/** A folder with a store of three keys: one known, one with variants that has regressed, and one with no incident. */
export async function shop() {
  const cwd = folder({
    ffdc: lines(
      OLDER,
      incident({ ...TOTAL, ...NEWER, variant: 'bb', time: at('11'), frames: FRAMES, context: [object({ id: 7 })] }),
      incident({ probe: 'list', message: REFUSED, time: at('09'), version: '1.9' }),
      countsOf(
        [
          row({
            probe: 'list',
            message: REFUSED,
            count: 1200,
            first: at('09'),
            last: at('10'),
            hours: { '2026-03-05T09:00Z': 1000, '2026-03-05T10:00Z': 200 },
          }),
          row({
            source: 'Audit',
            probe: 'save',
            message: 'query failed',
            rootCause: REFUSED,
            count: 30,
            first: at('10'),
          }),
          row({ ...TOTAL, count: 2, first: at('08') }),
        ],
        { version: '1.9' },
      ),
      countsOf([row({ ...TOTAL, count: 50, first: at('11') })], NEWER),
    ),
  });
  await cli(['known', 'add', 'list', '--note', 'database moves', '--url', 'https://example.com/42'], { cwd });
  await cli(['known', 'add', 'total', '--note', 'guarded', '--fixed-in', '1.10'], { cwd });
  return cwd;
}
