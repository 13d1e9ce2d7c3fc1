import { resolve, sep } from 'node:path';
import type { Frame } from '../record/value.js';

export const OWN_FOLDER: string = resolve(import.meta.dirname, '../..') + sep;

/** Whether a frame is of ffdc itself. If the package is linked, its path has no `node_modules` to tell that. */
export function isOfFfdc({ file }: Frame, root: string): boolean {
  return file !== undefined && resolve(root, file).startsWith(OWN_FOLDER);
}
