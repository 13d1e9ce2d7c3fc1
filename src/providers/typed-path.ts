const QUOTED = /^(?:"(.*)"|'(.*)'|“(.*)”|‘(.*)’)$/s;

/** Values that are valid paths, but were probably meant as something else. They are still used as paths. */
const LIKELY_MISTAKES: [RegExp, advice: string][] = [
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

/** Removes quotes and expands `~`, as a shell would have, for a path from an env file or a service's settings. */
export function expandTypedPath(typed: string): string {
  return unquoted(typed).replace(/^~(?=$|[/\\])/, homeFolder);
}

/** Removes the quotes, spaces and carriage return that an env file can leave around a value. */
export function unquoted(typed: string): string {
  return typed.trim().replace(QUOTED, '$1$2$3$4').trim();
}

export function adviceOn(path: string): string | undefined {
  // A backslash at the very end marks a directory on every platform, so it is not a mistake.
  if (process.platform !== 'win32' && /\\[^\\]|^[a-z]:[/\\]/i.test(path))
    return 'Only Windows has drives and separates folders with "\\": use a path such as "logs/ffdc/".';
  return LIKELY_MISTAKES.find(([pattern]) => pattern.test(path))?.[1];
}

function homeFolder(): string {
  try {
    return process.getBuiltinModule('node:os').homedir() || '~';
  } catch {
    // `os.homedir` throws for a container's user that has no entry in /etc/passwd.
    return '~';
  }
}
