import { MUTES_BY_WHOLE_PATH } from './throw-path.js';

/**
 * Patterns for the scripts whose throws are no concern of the application's. From Node.js 22 on, V8 still pauses for
 * one that reaches the application's code, so that is every library. Node.js 20 does not, so there libraries are left to
 * be muted as they prove noisy.
 */
export function passedOver(ownFolder: string, root: string): string[] {
  const own = `^${escaped(ownFolder)}`;
  if (!MUTES_BY_WHOLE_PATH) return [own, '^node:internal/modules/'];
  const rootUrl = process.getBuiltinModule('node:url').pathToFileURL(root).href;
  // The application may itself be installed under a node_modules.
  const libraries = `^(?!${escaped(rootUrl)}/(?!(.*/)?node_modules/)).*/node_modules/`;
  // V8 tells of a full heap only if some frame is not passed over, so those that stacks begin with are not. Nor is the
  // inspector, in whose code a pause that we ask for begins.
  const platform = '^node:(?!inspector|internal/(main/|timers|process/task_queues))';
  return [own, libraries, platform];
}

function escaped(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
}
