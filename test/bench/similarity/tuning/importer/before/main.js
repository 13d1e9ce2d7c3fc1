import { ffdc } from 'ffdc';
import * as records from './records.js';
import * as sink from './sink.js';
import * as sources from './sources.js';

const steps = { ...sources, ...records, ...sink };

try {
  await steps[process.argv[2]](JSON.parse(process.argv[3]));
} catch (error) {
  ffdc.capture(error);
}
