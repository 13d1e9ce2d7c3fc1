import { callsWatcher } from './calls/watcher.js';
import { catchesWatcher } from './catches/watcher.js';
import { consoleWatcher } from './console/watcher.js';
import { deathsWatcher } from './deaths/watcher.js';
import { frameworksWatcher } from './frameworks/watcher.js';
import { hangsWatcher } from './hangs/watcher.js';
import { localsWatcher } from './locals/watcher.js';
import { loggersWatcher } from './loggers/watcher.js';
import { stallsWatcher } from './stalls/watcher.js';
import type { Watcher } from './watcher.js';

export const WATCHERS: readonly Watcher[] = [
  frameworksWatcher,
  loggersWatcher,
  consoleWatcher,
  deathsWatcher,
  localsWatcher,
  // It needs the notes of `locals`.
  catchesWatcher,
  hangsWatcher,
  callsWatcher,
  stallsWatcher,
];
