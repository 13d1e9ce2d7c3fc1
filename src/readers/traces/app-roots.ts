import { existsSync } from 'node:fs';
import type { Frame } from '../../record/value.js';

/** Where container images and hosting platforms put an application; or else the parent of `src`, `dist` and such. */
const USUAL_ROOT =
  /^(?:\/usr\/src\/app|\/opt\/app-root\/src|\/opt\/render\/project\/src|\/home\/site\/wwwroot|\/home\/node\/app|\/var\/task|\/workspace|\/app)(?=\/)|^.{5,}?(?=\/(?:src|dist|lib|build)\/)/;

/**
 * Guesses the application's root folder, since the paths in a key are relative to it. A log rarely states it, and its
 * paths may be another machine's, so they are never looked up on the disk.
 */
export class AppRoots {
  /** Folders that are known to hold a package. */
  readonly #packages = new Set<string>(existsSync('package.json') ? [withSlashes(process.cwd())] : []);
  #common: string | undefined;

  /** `frames` must have absolute paths. */
  learn(frames: readonly Frame[]): void {
    for (const { file = '', app } of frames) {
      const path = withSlashes(file);
      const modules = path.indexOf('/node_modules/');
      if (modules > 0 && this.#packages.size < 100) this.#packages.add(path.slice(0, modules));
      if (!app || !/^(?:[A-Za-z]:)?\//.test(path)) continue;
      this.#common ??= path;
      while (!path.startsWith(`${this.#common}/`) && this.#common !== '')
        this.#common = this.#common.slice(0, Math.max(0, this.#common.lastIndexOf('/')));
    }
  }

  /** The root folder for `file`. `cwd` is the working directory, if the log states one. */
  of(file: string, cwd: string | undefined): string {
    const path = withSlashes(file);
    const enclosing = [...this.#packages].filter((folder) => path.startsWith(`${folder}/`));
    const [innermost] = enclosing.sort((a, b) => b.length - a.length);
    const given = cwd && path.startsWith(`${withSlashes(cwd)}/`) ? cwd : undefined;
    return innermost ?? given ?? USUAL_ROOT.exec(path)?.[0] ?? (this.#common || NO_ROOT);
  }
}

/** A root that contains no path, so that paths stay absolute. */
export const NO_ROOT = '\0';

function withSlashes(path: string): string {
  return path.replaceAll('\\', '/');
}
