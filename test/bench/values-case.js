// Captures one huge value in each position, and prints the nanoseconds:
// node values-case.js <name> <scale> <bare|auto|floor> [maxIncidentBytes]
import { IncomingMessage } from 'node:http';
import { ffdc, formatTo } from 'ffdc';
import { newContext } from './recorders.js';
import { FLOORS, VALUES } from './values-table.js';

const [name, scale, way, budget] = process.argv.slice(2);

/** Each position has a code, and so a key, of its own. */
const failure = (code, fields) => Object.assign(new Error('failed'), { code }, fields);

function fail(code, upload) {
  throw failure(code, { kind: typeof upload });
}

const CALLED = {
  passed: (code, value) => ffdc.capture(failure(code), value),
  nested: (code, value) => ffdc.capture(failure(code), { value }),
  secret: (code, value) => ffdc.capture(failure(code), { password: value }),
  property: (code, value) => ffdc.capture(failure(code, { data: value })),
  cause: (code, value) => ffdc.capture(failure(code, { cause: value })),
  thrown: (code, value) => ffdc.log(value, null, 'Bench', code),
  body: (code, value) => ffdc.capture(failure(code), Object.assign(new IncomingMessage(), { body: value })),
  axios: (code, value) => ffdc.capture(failure(code, { isAxiosError: true, config: { data: value } })),
  formatter: (code, value) => ffdc.capture(failure(code), { [formatTo]: (stream) => stream.write('value', value) }),
};

const AUTOMATIC = {
  local(code, value) {
    try {
      fail(code, value);
    } catch (error) {
      ffdc.capture(error);
    }
  },
};

/** CPU time includes V8's helper threads, and elapsed time other processes. The smaller is nearer to the pause. */
function timed(work) {
  const [cpu, start] = [process.cpuUsage(), performance.now()];
  work();
  const { user, system } = process.cpuUsage(cpu);
  return Math.min((user + system) * 1e3, (performance.now() - start) * 1e6);
}

ffdc.configure({ variants: 10, maxIncidentBytes: budget && Number(budget) });
const POSITIONS = { bare: CALLED, auto: AUTOMATIC, floor: { floor: (_, value) => FLOORS[name][1](value) } };
// Each position would list a million keys again, which takes minutes in all.
const isMeasured = (position) => way !== 'bare' || !name.endsWith(' keys') || ['passed', 'thrown'].includes(position);
const positions = Object.entries(POSITIONS[way]).filter(([position]) => isMeasured(position));
if (way !== 'floor') for (const [position, capture] of positions) capture(`warm-${position}`, newContext());
const value = VALUES[name](Number(scale));
globalThis.gc();
const results = {};
for (const [position, capture] of positions)
  results[position] = { first: timed(() => capture(position, value)), repeat: timed(() => capture(position, value)) };
console.log(JSON.stringify(results));
process.exit();
