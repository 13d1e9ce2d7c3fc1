import { existsSync } from 'node:fs';
import type { Frame } from '../../record/value.js';

/** Where images and platforms put an application, and else the folder above its usual source folders. */
const USUAL =
  /^(?:\/usr\/src\/app|\/opt\/app-root\/src|\/opt\/render\/project\/src|\/home\/site\/wwwroot|\/home\/node\/app|\/var\/task|\/workspace|\/app)(?=\/)|^.{5,}?(?=\/(?:src|dist|lib|build)\/)/;

/**
 * Guesses the application's folder, to which the paths in a captured key are relative. A log does not say, and a path
 * in it is another machine's, which is never looked at.
 */
export class Roots {
  /** Folders that are known to hold a package. */
  readonly #packages = new Set<string>(existsSync('package.json') ? [slashed(process.cwd())] : []);
  #common: string | undefined;

  /** `frames` have their whole paths. */
  learn(frames: readonly Frame[]): void {
    for (const { file = '', app } of frames) {
      const path = slashed(file);
      const modules = path.indexOf('/node_modules/');
      if (modules > 0 && this.#packages.size < 100) this.#packages.add(path.slice(0, modules));
      if (!app || !/^(?:[A-Za-z]:)?\//.test(path)) continue;
      this.#common ??= path;
      while (!path.startsWith(`${this.#common}/`) && this.#common !== '')
        this.#common = this.#common.slice(0, Math.max(0, this.#common.lastIndexOf('/')));
    }
  }

  /** `stated` is a working directory that the log gives. */
  of(file: string, stated: string | undefined): string {
    const path = slashed(file);
    const around = [...this.#packages].filter((folder) => path.startsWith(`${folder}/`));
    const [innermost] = around.sort((a, b) => b.length - a.length);
    const given = stated && path.startsWith(`${slashed(stated)}/`) ? stated : undefined;
    return innermost ?? given ?? USUAL.exec(path)?.[0] ?? (this.#common || NO_ROOT);
  }
}

/** No path lies below it. */
export const NO_ROOT = '\0';

function slashed(path: string): string {
  return path.replaceAll('\\', '/');
}
