import { MIN_SECRET_LENGTH } from '../../render/redaction/copies.js';
import type { SecretNames } from '../../render/redaction/names.js';

/** These variables have names like secrets, but shells and desktops set them to paths and ordinary words. */
const NOT_SECRET = /^(?:PWD|OLDPWD|DESKTOP_SESSION|XDG_\w+)$/;

/** Values that are no secret whatever their name: an on/off setting, or the path of the file that holds the secret. */
const NO_SECRET_VALUE =
  /^(?:disabled|enabled|required|optional|undefined)$|^(?:\.{0,2}|~|[A-Z]:)(?:[/\\][a-z\d_.-]+)+$|^\S*[/\\]\S*\.[a-z]{3,4}$/;

/**
 * The values of secret environment variables and command-line flags, to be masked wherever they appear. They are looked
 * up for each incident, since an application may load its secrets at any time. `inKeys` are masked in keys too.
 */
export function environmentSecrets(names: SecretNames): { all: string[]; inKeys: string[] } {
  const [all, inKeys] = [new Set<string>(), new Set<string>()];
  const add = (name: string, value: string | undefined): void => {
    if (value === undefined || value.length < MIN_SECRET_LENGTH || NO_SECRET_VALUE.test(value)) return;
    const judged = /^\d+$/.test(value) ? 1 : value;
    if (names.forKeys.hides(name, judged)) inKeys.add(value);
    if (inKeys.has(value) || names.hides(name, judged)) all.add(value);
  };
  for (const name of Object.getOwnPropertyNames(process.env)) {
    if (names.secrecyOf(name) !== 'none' && !NOT_SECRET.test(name)) add(name, process.env[name]);
  }
  process.argv.forEach((argument, index, all) => {
    const [, name, value] = /^--?([\w.-]+)(?:=(.*))?$/s.exec(argument) ?? [];
    const next = all[index + 1];
    if (name) add(name, value ?? (next?.startsWith('--') ? undefined : next));
  });
  return { all: [...all], inKeys: [...inKeys] };
}
