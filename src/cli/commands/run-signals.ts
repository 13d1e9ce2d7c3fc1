import { type ChildProcess, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const FORWARDED_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2'] as const;

/** How long to wait for a signal to reach the rest of the group: systemd signals a service's main process first. */
const GROUP_SIGNAL_DELAY_MS = 50;

/** A shell that does not answer within this time is taken to be stopped. */
const SHELL_TIMEOUT_MS = 2000;

/** The shell prints the name of each signal that it gets, answers each line with an empty one, and ends at EOF. */
const SHELL_SCRIPT = `${FORWARDED_SIGNALS.map((name) => `trap 'echo ${name}; woken=1' ${name.slice('SIG'.length)}`).join('\n')}
while { read -r line && echo; } || [ -n "$woken" ]; do woken=; done`;

/**
 * Forwards signals to the command, unless it got them too: a second signal makes many programs skip their clean-up.
 * Node.js does not say whether a signal went to the whole process group, so an idle shell in the group reports its own.
 */
export class SignalRelay {
  readonly #isInteractive: boolean;
  readonly #shell: ChildProcess | undefined;
  readonly #shellSignals: string[] = [];
  readonly #pendingAnswers: ((hasAnswered: boolean) => void)[] = [];
  #isShellGone = false;
  command: ChildProcess | undefined;

  constructor(isInteractive: boolean) {
    this.#isInteractive = isInteractive;
    for (const signal of FORWARDED_SIGNALS) process.on(signal, this.#onSignal);
    // Windows sends a console's events to all its processes, and any signal of ours would kill the command outright.
    if (process.platform === 'win32') return;
    const shell = spawn('/bin/sh', ['-c', SHELL_SCRIPT], { stdio: ['pipe', 'pipe', 'ignore'], env: {} });
    const gone = (): void => {
      this.#isShellGone = true;
      for (const answer of this.#pendingAnswers.splice(0)) answer(false);
    };
    shell.on('error', gone).on('close', gone).stdin?.on('error', gone);
    if (shell.stdout) createInterface(shell.stdout).on('line', (line) => this.#onShellLine(line));
    this.#shell = shell;
  }

  stop(): void {
    for (const signal of FORWARDED_SIGNALS) process.off(signal, this.#onSignal);
    this.#shell?.kill('SIGKILL');
  }

  readonly #onSignal = async (signal: NodeJS.Signals): Promise<void> => {
    if (!this.#shell) return;
    const wentToGroup = await this.#wentToGroup(signal);
    if (!wentToGroup || processGroupOf(this.command?.pid) !== processGroupOf(process.pid)) this.command?.kill(signal);
  };

  async #wentToGroup(signal: NodeJS.Signals): Promise<boolean> {
    await sleep(GROUP_SIGNAL_DELAY_MS);
    const hasAnswered = !this.#isShellGone && (await this.#pingShell());
    // Without the shell's answer, only the keyboard's signals are known to go to the whole group.
    if (!hasAnswered) return this.#shell?.signalCode === signal || (this.#isInteractive && isFromKeyboard(signal));
    const index = this.#shellSignals.indexOf(signal);
    if (index >= 0) this.#shellSignals.splice(index, 1);
    return index >= 0;
  }

  /** Sends the shell a line. Its answer means that it has reported every signal so far, even on a busy machine. */
  #pingShell(): Promise<boolean> {
    this.#shell?.stdin?.write('\n');
    const answer = new Promise<boolean>((resolve) => this.#pendingAnswers.push(resolve));
    return Promise.race([answer, sleep(SHELL_TIMEOUT_MS, false, { ref: false })]);
  }

  #onShellLine(line: string): void {
    if (line === '') this.#pendingAnswers.shift()?.(true);
    else this.#shellSignals.push(line);
  }
}

function isFromKeyboard(signal: string): boolean {
  return signal === 'SIGINT' || signal === 'SIGQUIT';
}

/** A process's group id, on Linux only. A command such as `timeout` starts its own group, and misses our signals. */
function processGroupOf(pid: number | undefined): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    return stat.slice(stat.lastIndexOf(')') + 2).split(' ')[2];
  } catch {
    return undefined;
  }
}
