import { isAbsolute } from 'node:path';
import { readManifest, realPath, START_DIRECTORY } from '../../../capture/config/application.js';
import { pm2Environment } from '../../../capture/config/pm2.js';
import { packageOf } from '../../../record/stacks/node-frames.js';
import { attempt } from '../../attempt.js';
import { OWN_FOLDER } from '../../own-files.js';

/** Package managers, compilers, launchers and test runners, by `familyOf`. They start an application, and are not one. */
const TOOLS =
  `ffdc npm npmcli npx yarn yarnpkg pnpm corepack lerna nx turbo wireit concurrently npm-run-all npm-run-all2
  typescript tsx ts-node ts-node-dev tsc-watch tsimp jiti esno esbuild esbuild-register swc swc-node babel sucrase
  coffeescript vite vite-node webpack webpack-cli webpack-dev-server rollup rolldown rspack parcel tsup gulp gulp-cli grunt
  grunt-cli next nuxt nuxi astro nestjs angular remix-run react-router react-scripts sveltejs fastify-cli prisma
  nodemon node-dev pm2 forever supervisor cross-env cross-env-shell dotenv dotenv-cli dotenvx env-cmd
  jest jest-cli jest-worker vitest tinypool mocha ava tap tapjs tape jasmine uvu borp cucumber playwright playwright-core
  cypress karma c8 nyc eslint prettier`.split(/\s+/);

/** Where Yarn, Corepack and Debian keep such tools outside node_modules. */
const TOOL_PATH =
  /\/(?:\.yarn\/(?:releases|plugins|sdks)|corepack\/(?:v\d+|npm|pnpm|yarn)|yarn-v[\d.]+|usr\/share\/(?:nodejs|yarn))\/|\/\.pnp\.[\w.]+$/;

const PROGRAM_KEY = 'ffdc.program';

/** The family of the installed program that was started, or '' if none was. */
let program: string | undefined;

/** The path of a script, if it is one of the application's. `name` is a path or a URL. */
export function applicationPath(name: string): string | undefined {
  const owner = packageOf(slashed(name));
  if (owner !== undefined && !isOfProgram(owner)) return undefined;
  const path = name.startsWith('file:') ? process.getBuiltinModule('node:url').fileURLToPath(name) : name;
  return isAbsolute(path) && !path.startsWith(OWN_FOLDER) && !TOOL_PATH.test(slashed(path)) ? path : undefined;
}

/** Whether this is the installed package that was started, such as `verdaccio`, or one of its scope. */
export function isOfProgram(packageName: string): boolean {
  return findProgram() === familyOf(packageName);
}

/** Call it before the application starts a worker, whose own main script may be any library's. */
export function findProgram(): string {
  if (program !== undefined) return program;
  const { isMainThread, getEnvironmentData, setEnvironmentData } = process.getBuiltinModule('node:worker_threads');
  if (isMainThread) {
    const name = packageOf(slashed(realPath(pm2Environment()?.pm_exec_path ?? process.argv[1] ?? '')));
    program = name === undefined || isTool(name) ? '' : familyOf(name);
    if (program) setEnvironmentData(PROGRAM_KEY, program);
  } else program = String(getEnvironmentData(PROGRAM_KEY) ?? '');
  return program;
}

/** No list has every tool, but a project names its own among its `devDependencies`. */
function isTool(name: string): boolean {
  return (
    TOOLS.includes(familyOf(name)) ||
    Object.hasOwn(attempt(() => readManifest(START_DIRECTORY).devDependencies) ?? {}, name)
  );
}

function familyOf(name: string): string {
  return name.replace(/^@|\/.*/g, '');
}

function slashed(path: string): string {
  return path.replaceAll('\\', '/');
}
