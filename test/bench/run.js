// Measures the built package beside its peers: npm run bench [-- group...]. docs/performance.md gives the method.
import { cpus, totalmem } from 'node:os';
import { AUTO_GROUPS } from './auto-groups.js';
import { CLI_GROUPS } from './cli-groups.js';
import { GROWTH_GROUPS } from './growth.js';
import { HEAP_GROUPS } from './heap.js';
import { KNOWN_GROUPS } from './known.js';
import { LIBRARY_GROUPS } from './library-groups.js';
import { LOCALS_GROUPS } from './locals.js';
import { LOG_GROUPS } from './log-groups.js';
import { REPORT_GROUPS } from './report.js';
import { STARTING_GROUPS } from './starting.js';
import { UPKEEP_GROUPS } from './upkeep.js';
import { VALUE_GROUPS } from './values.js';

const GROUPS = {
  ...AUTO_GROUPS,
  ...HEAP_GROUPS,
  ...LOCALS_GROUPS,
  ...STARTING_GROUPS,
  ...LIBRARY_GROUPS,
  ...VALUE_GROUPS,
  ...UPKEEP_GROUPS,
  ...CLI_GROUPS,
  ...GROWTH_GROUPS,
  ...KNOWN_GROUPS,
  ...LOG_GROUPS,
  ...REPORT_GROUPS,
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS).filter((name) => name !== 'soak');
const unknown = chosen.find((name) => !Object.hasOwn(GROUPS, name));
if (unknown) throw new Error(`There is no group "${unknown}". Use any of: ${Object.keys(GROUPS).join(', ')}.`);
console.log(
  `Node.js ${process.versions.node}, ${process.platform}, ${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB\n`,
);
console.log('| Work | Result | Target |\n|---|---|---|');
for (const name of chosen) await GROUPS[name]();
