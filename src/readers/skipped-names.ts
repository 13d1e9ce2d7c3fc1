import { CONTROL_SUFFIX } from '../record/layout.js';

/** Programs and documents that are zips inside. A server has thousands, and none holds a store. */
const PACKAGE = /\.(?:[jwe]ar|jmod|esa|apk|whl|egg|nupkg|vsix|epub|od[pst]|docx|xlsx|pptx)$/i;

/** Whether a search of a folder skips this file or folder. It is still read if the user names it. */
export function isSkippedInSearch(name: string): boolean {
  return (name.startsWith('.') && name !== '.ffdc') || name.endsWith(CONTROL_SUFFIX) || isAlwaysSkipped(name);
}

/** The names that are skipped in archives too. Hidden folders are not, since an archive can be of one. */
export function isAlwaysSkipped(name: string): boolean {
  return /^(?:\._|(?:\.git|\.DS_Store|node_modules|lost\+found|__MACOSX)$)/.test(name) || PACKAGE.test(name);
}
