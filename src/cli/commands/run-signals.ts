import { type ChildProcess, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

export const SHELL = '/bin/sh';

/** These suspend a job. A shell takes the terminal back only when its own child, `ffdc run`, is suspended too. */
const STOP_SIGNALS: NodeJS.Signals[] = ['SIGTSTP', 'SIGTTIN', 'SIGTTOU'];

/** Signals that cannot be caught, that tell of this process's own faults, writes and children, or are second names. */
const OWN_SIGNAL = /^SIG(?:KILL|STOP|SEGV|BUS|FPE|ILL|TRAP|SYS|PIPE|XFSZ|PROF|CHLD|IOT|POLL|UNUSED)$/;

const FORWARDED_SIGNALS = Object.keys(constants.signals).filter((name) => !OWN_SIGNAL.test(name)) as NodeJS.Signals[];

/** How long to wait for a signal to reach the rest of the group: systemd signals a service's main process first. */
const GROUP_SIGNAL_DELAY_MS = 50;

/** A shell that does not answer within this time is taken to be stopped. */
const SHELL_TIMEOUT_MS = 2000;

/**
 * The shell prints the name of each signal that it gets, and answers each line with an empty one. One line names
 * the command's pid. EOF means that `ffdc run` has been killed, so the shell kills the command too.
 */
const SHELL_SCRIPT = `trap '' PIPE
${FORWARDED_SIGNALS.map((name) => `trap 'echo ${name}; woken=1' ${constants.signals[name]}`).join('\n')}
while { read -r word number && pid=\${number:-$pid} && echo; } || [ -n "$woken" ]; do woken=; done
[ -z "$pid" ] || kill -KILL "$pid"`;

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
  /** How often this process has been told to continue. */
  #continues = 0;
  command: ChildProcess | undefined;

  constructor(isInteractive: boolean) {
    this.#isInteractive = isInteractive;
    for (const signal of FORWARDED_SIGNALS) process.on(signal, this.#onSignal);
    // Windows sends a console's events to all its processes, and any signal of ours would kill the command outright.
    if (process.platform === 'win32') return;
    const shell = spawn(SHELL, ['-c', SHELL_SCRIPT], { stdio: ['pipe', 'pipe', 'ignore'], env: {} });
    const gone = (): void => {
      this.#isShellGone = true;
      for (const answer of this.#pendingAnswers.splice(0)) answer(false);
    };
    shell.on('error', gone).on('close', gone).stdin?.on('error', gone);
    if (shell.stdout) createInterface(shell.stdout).on('line', (line) => this.#onShellLine(line));
    this.#shell = shell;
  }

  /** Forwards to `command` from now on, and has it killed if this process is. */
  follow(command: ChildProcess): void {
    this.command = command;
    if (command.pid !== undefined) void this.#pingShell(`pid ${command.pid}`);
  }

  stop(): void {
    for (const signal of FORWARDED_SIGNALS) process.off(signal, this.#onSignal);
    this.#shell?.kill('SIGKILL');
  }

  readonly #onSignal = async (signal: NodeJS.Signals): Promise<void> => {
    if (!this.#shell) return;
    const continues = signal === 'SIGCONT' ? ++this.#continues : this.#continues;
    const wentToGroup = await this.#wentToGroup(signal);
    if (!wentToGroup || processGroupOf(this.command?.pid) !== processGroupOf(process.pid)) this.command?.kill(signal);
    if (wentToGroup && STOP_SIGNALS.includes(signal) && continues === this.#continues) this.#suspend(signal);
  };

  /** Without a listener the signal has its usual effect, so `kill` returns only once the process is continued. */
  #suspend(signal: NodeJS.Signals): void {
    process.off(signal, this.#onSignal).kill(process.pid, signal);
    process.on(signal, this.#onSignal);
  }

  async #wentToGroup(signal: NodeJS.Signals): Promise<boolean> {
    await sleep(GROUP_SIGNAL_DELAY_MS);
    const hasAnswered = !this.#isShellGone && (await this.#pingShell());
    // Without the shell's answer, only a terminal's signals are known to go to the whole group.
    if (!hasAnswered) return this.#shell?.signalCode === signal || (this.#isInteractive && isFromTerminal(signal));
    const index = this.#shellSignals.indexOf(signal);
    if (index >= 0) this.#shellSignals.splice(index, 1);
    return index >= 0;
  }

  /** Sends the shell a line. Its answer means that it has reported every signal so far, even on a busy machine. */
  #pingShell(text = ''): Promise<boolean> {
    this.#shell?.stdin?.write(`${text}\n`);
    const answer = new Promise<boolean>((resolve) => this.#pendingAnswers.push(resolve));
    return Promise.race([answer, sleep(SHELL_TIMEOUT_MS, false, { ref: false })]);
  }

  #onShellLine(line: string): void {
    if (line === '') this.#pendingAnswers.shift()?.(true);
    else this.#shellSignals.push(line);
  }
}

function isFromTerminal(signal: NodeJS.Signals): boolean {
  return signal === 'SIGINT' || signal === 'SIGQUIT' || STOP_SIGNALS.includes(signal);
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
