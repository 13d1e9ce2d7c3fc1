// Measures `ffdc known` and `ffdc similar` against model-labelled failures, through the CLI.
//
//   npm run build && npm ci --prefix test/bench/similarity
//   node test/bench/similarity/run.js [--set tuning|held-out|ibm] [--verbose] [folder of IBM stores]
//
// FFDC_PACKAGE names another build to measure. Tune on `tuning` only: reading the misses of `held-out` spends it.
import { existsSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { node, packageRoot, record } from './corpus.js';

const here = import.meta.dirname;

function stop(message) {
  console.error(message);
  process.exit(2);
}

/** The CLI, with an empty list of known problems of its own. */
function newCli(temp) {
  const cwd = mkdtempSync(join(temp, 'cli-'));
  const run = (failures, ...args) => {
    const stores = [...new Set(failures.map(({ store }) => store))].flatMap((store) => ['--store', store]);
    return node([join(packageRoot, 'bin/ffdc'), ...args, ...stores], cwd);
  };
  return {
    add: (failure) => run([failure], 'known', 'add', failure.id, '--note', 'x'),
    entries: async (failures) => JSON.parse(await run(failures, 'summary', '--json')).entries,
    similar: async ({ id }, pool) => JSON.parse(await run(pool, 'similar', id, '--json')).similar,
  };
}

/** Splits failures so that no batch has a key twice: read together, two problems with one key would be one entry. */
function batches(failures) {
  const result = [];
  for (const failure of failures) {
    const batch = result.find((others) => others.every(({ id }) => id !== failure.id));
    if (batch) batch.push(failure);
    else result.push([failure]);
  }
  return result;
}

/** Adds `known`, then reads the marks on `failures`. An outcome says whether a match is `due`, and what was `found`. */
async function markOutcomes(temp, known, failures) {
  if (batches(known).length > 1) throw new Error('Two known problems share a key, so a mark would be ambiguous');
  const cli = newCli(temp);
  for (const failure of known) await cli.add(failure);
  const outcomes = [];
  for (const batch of batches(failures)) {
    const entries = await cli.entries(batch);
    for (const failure of batch) {
      const mark = entries.find(({ id }) => id === failure.id).known;
      const found = mark && known.find(({ id }) => id === mark.id);
      if (mark && !found) throw new Error(`${failure.id} is marked with ${mark.id}, which was never added`);
      outcomes.push({ failure, found, due: known.find(({ problem }) => problem === failure.problem) });
    }
  }
  return outcomes;
}

/** The top result of `similar` for each key that has a true partner in the pool. */
async function rankOutcomes(temp, pool) {
  const cli = newCli(temp);
  const outcomes = [];
  for (const failure of pool) {
    const due = pool.find((other) => other !== failure && other.problem === failure.problem);
    if (!due) continue;
    const [top] = await cli.similar(failure, pool);
    outcomes.push({ failure, due, found: pool.find(({ id }) => id === top?.id) });
  }
  return outcomes;
}

async function measureProgram(temp, program) {
  const { before, after } = await record(program, mkdtempSync(join(temp, 'run-')));
  const [pool] = batches([...before, ...after]);
  return { marks: await markOutcomes(temp, before, after), ranks: await rankOutcomes(temp, pool) };
}

async function measureIbmStore(temp, store, groups) {
  const entries = await newCli(temp).entries([{ store }]);
  const pool = groups.flatMap((ids) =>
    ids.map((id) => {
      const entry = entries.find((candidate) => candidate.id === id);
      if (!entry) throw new Error(`${store} has no key ${id}`);
      return { problem: `group ${ids[0]}`, store, id, key: entry.key, message: entry.message };
    }),
  );
  const marks = [];
  for (const known of pool) {
    const others = pool.filter((other) => other !== known);
    marks.push(...(await markOutcomes(temp, [known], others)));
  }
  return { marks, ranks: await rankOutcomes(temp, pool) };
}

function measure(temp, set, ibmFolder) {
  if (set !== 'ibm') return readdirSync(join(here, set)).map((name) => measureProgram(temp, join(here, set, name)));
  const { stores } = JSON.parse(readFileSync(join(here, 'ibm-labels.json'), 'utf8'));
  return Object.entries(stores).map(([name, groups]) => measureIbmStore(temp, resolve(ibmFolder, name), groups));
}

const isRight = ({ failure, found }) => found?.problem === failure.problem;

function share(outcomes) {
  const right = outcomes.filter(isRight).length;
  const percent = outcomes.length ? `${((100 * right) / outcomes.length).toFixed(1)}%` : 'n/a';
  return `${percent.padStart(6)}  (${right}/${outcomes.length})`;
}

function listWrong(title, outcomes) {
  const describe = ({ id, key, message }) => `${id} ${key}  ${String(message).replace(/\s+/g, ' ').slice(0, 140)}`;
  for (const { failure, due, found } of outcomes.filter((outcome) => !isRight(outcome))) {
    console.log(`\n  ${title}: ${failure.problem}${failure.change ? ` (${failure.change})` : ''}`);
    console.log(`    for       ${describe(failure)}`);
    if (due) console.log(`    expected  ${describe(due)}`);
    if (found) console.log(`    got       ${describe(found)} [${found.problem}]`);
  }
}

function report(set, results, verbose) {
  const marks = results.flatMap((result) => result.marks);
  const ranks = results.flatMap((result) => result.ranks);
  const made = marks.filter(({ found }) => found);
  const due = marks.filter((outcome) => outcome.due);
  console.log(`${set}: ${due.length} should be marked, ${marks.length - due.length} should not`);
  console.log(`  known, precision  ${share(made)}`);
  console.log(`  known, recall     ${share(due)}`);
  console.log(`  similar, top 1    ${share(ranks)}`);
  if (verbose) {
    listWrong('miss', due);
    listWrong('false match', made);
    listWrong('wrong top result', ranks);
  }
  console.log();
}

const { values, positionals } = parseArgs({
  options: { set: { type: 'string' }, verbose: { type: 'boolean' } },
  allowPositionals: true,
});
const [ibmFolder] = positionals;
const allSets = ['tuning', 'held-out', 'ibm'];
const sets = values.set ? [values.set.toLowerCase()] : allSets;
if (!allSets.includes(sets[0])) stop(`--set must be one of ${allSets.join(', ')}`);
if (sets[0] === 'ibm' && !ibmFolder) stop('--set ibm needs the folder of IBM stores as an argument');
if (sets[0] !== 'ibm' && !existsSync(join(here, 'node_modules'))) stop(`First run: npm ci --prefix ${here}`);

const temp = realpathSync(mkdtempSync(join(tmpdir(), 'ffdc-similarity-')));
process.on('exit', () => rmSync(temp, { recursive: true, force: true }));
for (const set of sets) {
  if (set === 'ibm' && !ibmFolder) console.log('ibm: skipped, as no folder of stores was given');
  else report(set, await Promise.all(measure(temp, set, ibmFolder)), values.verbose);
}
