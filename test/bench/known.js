import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { countsOf, incident, lines, row as rowOfKey } from '../support/records.js';
import { bestOf, CLI, digits, each, row, run, temp, time, times } from './measure.js';

/** Keys, with a tenth as many known problems. */
const SIZES = [1000, 10_000, 100_000];

/** All are of type `Error`, and none matches. One message for all is the hard case: only the stacks tell them apart. */
const KINDS = {
  'each with its own message': (name) => `the ${name} was refused`,
  'all with one message': () => 'the request was refused',
};

const CPU_TIME =
  'data:text/javascript,process.on("exit",()=>{const{user,system}=process.cpuUsage();console.log((user+system)*1e3)})';

export const KNOWN_GROUPS = {
  async known() {
    for (const [kind, messageOf] of Object.entries(KINDS)) {
      const files = each(SIZES, (keys) => filesOf(keys, messageOf));
      await growth(`\`summary\` with known problems, ${kind}`, (keys) => [
        files[keys].store,
        '--known',
        files[keys].known,
      ]);
      await growth(`\`summary --by cause\`, ${kind}`, (keys) => [files[keys].store, '--by', 'cause']);
    }
  },
};

async function growth(work, argsOf) {
  const cpuTime = (keys) => () => {
    const output = run(process.execPath, ['--import', CPU_TIME, CLI, 'summary', '--limit', '1', ...argsOf(keys)]);
    return Number(output.trim().split('\n').at(-1));
  };
  const m = await bestOf(1, each(SIZES, cpuTime));
  const ratio = m[SIZES.at(-1)] / m[SIZES.at(-2)];
  const results = SIZES.map((keys) => `${digits(keys)} keys ${time(m[keys])}`).join('; ');
  row(work, `CPU time: ${results}, ${times(ratio)} for the last tenfold`, 'near linear, ≤ 15×', ratio <= 15);
}

function filesOf(keys, messageOf) {
  const failure = (number) => {
    // Letters only, as a word with a digit in it is taken for data.
    const name = number.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit]);
    const frame = (text) => ({ function: text, file: `${text}.js`, app: true });
    return { probe: name, message: messageOf(name), frames: [`load${name}`, `route${name}`, 'serve'].map(frame) };
  };
  const failures = Array.from({ length: keys }, (_, number) => failure(number));
  const problems = Array.from({ length: keys / 10 }, (_, number) => {
    const { id, key, exception, message, time: added, error } = incident(failure(keys + number));
    return {
      id,
      key,
      note: 'known',
      added,
      fingerprintVersion: 2,
      fingerprint: { exception, message, frames: error.frames },
    };
  });
  const recordsOf = ({ frames, ...key }) => lines(incident({ ...key, frames }), countsOf([rowOfKey(key)]));
  const [store, known] = ['store', 'known'].map((name) => join(temp, `${name}-${keys}`));
  writeFileSync(store, failures.map(recordsOf).join(''));
  writeFileSync(known, JSON.stringify({ ffdc: 1, kind: 'known-problems', problems }));
  return { store, known };
}
