import { parentPort } from 'node:worker_threads';
import { watchMemory } from '../deaths/job.js';
import { watchLoop } from '../stalls/job.js';
import type { JobMessage, JobName } from './protocol.js';

// The entry point of the worker thread that watches the main one.
const JOBS: Record<JobName, (data: never) => void> = { stalls: watchLoop, deaths: watchMemory };

parentPort?.on('message', ({ name, data }: JobMessage) => JOBS[name](data as never));
