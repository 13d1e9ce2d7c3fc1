// A preload that replaces the clock of the thread that watches for stalls, so that a loaded machine causes no stall.
// The clock runs only while one of these files is in the working directory:
//   stuck        for as long as the file stays
//   stuck-once   until the watcher has looked at the stack, at which the file is deleted
const { existsSync, rmSync } = require('node:fs');
const { Session } = require('node:inspector');
const threads = require('node:worker_threads');

if (threads.isMainThread) {
  threads.Worker = class extends threads.Worker {
    constructor(file, options) {
      super(file, { ...options, execArgv: ['--require', __filename] });
    }
  };
} else {
  let now = 0;
  performance.now = () => {
    if (existsSync('stuck') || existsSync('stuck-once')) now += 1000;
    return now;
  };
  const { disconnect } = Session.prototype;
  Session.prototype.disconnect = function () {
    rmSync('stuck-once', { force: true });
    disconnect.call(this);
  };
}
