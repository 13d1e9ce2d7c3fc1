import { CONTROL_SUFFIX } from '../record/layout.js';

/** Programs and documents that are zips inside. A server has thousands, and none holds a store. */
const PACKAGE = /\.(?:[jwe]ar|jmod|esa|apk|whl|egg|nupkg|vsix|epub|od[pst]|docx|xlsx|pptx)$/i;

/** What a search for stores does not look at. Any of them is read when it is named. */
export function isPassedOver(name: string): boolean {
  return (name.startsWith('.') && name !== '.ffdc') || name.endsWith(CONTROL_SUFFIX) || isNeverSearched(name);
}

/** The same, less hidden folders, since one of those can be the very thing that was packed. */
export function isNeverSearched(name: string): boolean {
  return /^(?:\._|(?:\.git|\.DS_Store|node_modules|lost\+found|__MACOSX)$)/.test(name) || PACKAGE.test(name);
}
