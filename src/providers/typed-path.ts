const QUOTED = /^(?:"(.*)"|'(.*)'|“(.*)”|‘(.*)’)$/s;

/** Values that are a path as far as ffdc goes, but were hardly meant as that one. Each keeps its meaning. */
const DOUBTS: [RegExp, advice: string][] = [
  [/^(?:off|false|no|none|0|null?|nil|disabled?|silent|quiet)$/i, 'To record nothing, use "suppress".'],
  [
    /^(?:on|true|yes|1|2|-|enabled?|undefined|console|default|json|text|trace|debug|info|warn|error|std(?:err|out)\W+)$/i,
    'Use "stderr", "stdout", or a path such as "./ffdc/".',
  ],
  [/^[a-z][a-z\d+]+:\/\//i, 'A URL is not understood: use a path such as "./ffdc/".'],
  [/\$\{\w+.*\}|\$\(\w+\)|(?:^|\/)\$[A-Z_]+|%[A-Z_]{2,}%/, 'Nothing has expanded the variable in it: write its value.'],
  [/\s#/, 'A comment in an env file needs a line of its own.'],
  [/^["']|["']$/, 'It has a stray quote.'],
];

/** A path as it was meant, where no shell stood between the typing and the process. */
export function meantPath(typed: string): string {
  return unquoted(typed).replace(/^~(?=$|[/\\])/, homeFolder);
}

/** Env files keep quotes, and the spaces or carriage return at the end of a line. */
export function unquoted(typed: string): string {
  return typed.trim().replace(QUOTED, '$1$2$3$4').trim();
}

export function adviceOn(path: string): string | undefined {
  // A backslash at the very end has always marked a directory.
  if (process.platform !== 'win32' && /\\[^\\]|^[a-z]:[/\\]/i.test(path))
    return 'Only Windows has drives and separates folders with "\\": use a path such as "logs/ffdc/".';
  return DOUBTS.find(([pattern]) => pattern.test(path))?.[1];
}

function homeFolder(): string {
  try {
    return process.getBuiltinModule('node:os').homedir() || '~';
  } catch {
    // A container's user can be one that the system knows nothing of.
    return '~';
  }
}
