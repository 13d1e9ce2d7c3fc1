import { ffdc } from 'ffdc';
import * as extract from './extract.js';
import * as records from './records.js';
import * as sink from './sink.js';

const steps = { ...extract, ...records, ...sink };
const [step, input] = process.argv.slice(2);

try {
  await steps[step](JSON.parse(input));
} catch (error) {
  ffdc.capture(error, step);
}
