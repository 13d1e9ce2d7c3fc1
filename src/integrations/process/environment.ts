import { dirname, join } from 'node:path';
import { readManifest } from '../../capture/config/application.js';
import { pm2Environment } from '../../capture/config/pm2.js';

/** A flag that preloads ffdc by its name. The groups are the flag with what follows it, and the entry point. */
const PRELOAD_BY_NAME = /(?<=^|\s)((?:--import|--require|-r)(?:=|\s+))("?)ffdc\/(auto|register)\2(?=\s|$)/g;

/** Prepares the process's settings. A preload calls it first. */
export function prepareEnvironment(): void {
  // PM2's cluster mode sets these itself, but only after the preloads have run.
  for (const [name, value] of Object.entries(pm2Environment() ?? {}))
    if (name.startsWith('FFDC_')) process.env[name] = String(value);
  try {
    preloadChildrenByPath();
  } catch {
    // The process has left the folder that has ffdc, or may not read it. The flags stay as they were given.
  }
}

/**
 * Children inherit `NODE_OPTIONS`, and those of `fork` also `execArgv`. Node.js looks for a preload from the child's own
 * folder, and a child that does not find it dies. So ffdc's name is replaced by its path.
 */
function preloadChildrenByPath(): void {
  const { env, execArgv } = process;
  if (env.NODE_OPTIONS)
    env.NODE_OPTIONS = env.NODE_OPTIONS.replace(
      PRELOAD_BY_NAME,
      (_, flag: string, _quote, entry: string) => flag + JSON.stringify(locate(flag, entry)),
    );
  execArgv.forEach((argument, index) => {
    const [, own = '', entry] = /^(--\w+=)?ffdc\/(auto|register)$/.exec(argument) ?? [];
    const flag = own || (execArgv[index - 1] ?? '');
    if (entry && /^(?:--import|--require|-r)=?$/.test(flag)) execArgv[index] = own + locate(flag, entry);
  });
}

/** The file that Node.js has just found for the flag: a URL for `--import`, and a path for `--require`. */
function locate(flag: string, entry: string): string {
  const { resolve } = process.getBuiltinModule('node:module').createRequire(join(process.cwd(), 'preload'));
  if (!flag.startsWith('--import')) return resolve(`ffdc/${entry}`);
  const root = dirname(resolve('ffdc/package.json'));
  const exports = readManifest(root).exports as Record<string, { import: { default: string } }>;
  return process.getBuiltinModule('node:url').pathToFileURL(join(root, `${exports[`./${entry}`]?.import.default}`))
    .href;
}
