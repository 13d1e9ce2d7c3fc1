import { type ChildProcess, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const PASSED_ON = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2'] as const;

/** How long to wait for a signal to reach the rest of the group: systemd signals a service's main process first. */
const SAME_OCCASION = 50;

/** A shell that does not answer within this time is taken to be stopped. */
const PATIENCE = 2000;

/** This script prints the name of each signal that it gets, answers each line with an empty one, and ends with its input. */
const WITNESS = `${PASSED_ON.map((name) => `trap 'echo ${name}; woken=1' ${name.slice('SIG'.length)}`).join('\n')}
while { read -r line && echo; } || [ -n "$woken" ]; do woken=; done`;

/**
 * Forwards signals to the command, unless it got them too: a second signal makes many programs skip their clean-up.
 * Node.js does not say whether a signal went to the whole process group, so an idle shell in the group reports its own.
 */
export class SignalRelay {
  readonly #isInteractive: boolean;
  readonly #witness: ChildProcess | undefined;
  readonly #witnessed: string[] = [];
  readonly #awaited: ((hasAnswered: boolean) => void)[] = [];
  #isWitnessGone = false;
  command: ChildProcess | undefined;

  constructor(isInteractive: boolean) {
    this.#isInteractive = isInteractive;
    for (const signal of PASSED_ON) process.on(signal, this.#onSignal);
    // Windows sends a console's events to all its processes, and any signal of ours would kill the command outright.
    if (process.platform === 'win32') return;
    const witness = spawn('/bin/sh', ['-c', WITNESS], { stdio: ['pipe', 'pipe', 'ignore'], env: {} });
    const gone = (): void => {
      this.#isWitnessGone = true;
      for (const answer of this.#awaited.splice(0)) answer(false);
    };
    witness.on('error', gone).on('close', gone).stdin?.on('error', gone);
    if (witness.stdout) createInterface(witness.stdout).on('line', (line) => this.#hear(line));
    this.#witness = witness;
  }

  stop(): void {
    for (const signal of PASSED_ON) process.off(signal, this.#onSignal);
    this.#witness?.kill('SIGKILL');
  }

  readonly #onSignal = async (signal: NodeJS.Signals): Promise<void> => {
    if (!this.#witness) return;
    const wentToGroup = await this.#wentToGroup(signal);
    if (!wentToGroup || groupOf(this.command?.pid) !== groupOf(process.pid)) this.command?.kill(signal);
  };

  async #wentToGroup(signal: NodeJS.Signals): Promise<boolean> {
    await sleep(SAME_OCCASION);
    const hasAnswered = !this.#isWitnessGone && (await this.#ask());
    // Without the shell's answer, only the keyboard's signals are known to go to the whole group.
    if (!hasAnswered) return this.#witness?.signalCode === signal || (this.#isInteractive && isFromKeyboard(signal));
    const index = this.#witnessed.indexOf(signal);
    if (index >= 0) this.#witnessed.splice(index, 1);
    return index >= 0;
  }

  /** Sends the shell a line. Once the shell answers, it has reported every signal so far, however busy the machine is. */
  #ask(): Promise<boolean> {
    this.#witness?.stdin?.write('\n');
    const answer = new Promise<boolean>((resolve) => this.#awaited.push(resolve));
    return Promise.race([answer, sleep(PATIENCE, false, { ref: false })]);
  }

  #hear(line: string): void {
    if (line === '') this.#awaited.shift()?.(true);
    else this.#witnessed.push(line);
  }
}

function isFromKeyboard(signal: string): boolean {
  return signal === 'SIGINT' || signal === 'SIGQUIT';
}

/** A process's group id, on Linux only. A command such as `timeout` starts its own group, and misses signals to ours. */
function groupOf(pid: number | undefined): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    return stat.slice(stat.lastIndexOf(')') + 2).split(' ')[2];
  } catch {
    return undefined;
  }
}
