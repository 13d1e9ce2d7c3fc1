import { randomBytes } from 'node:crypto';
import { contents } from './files.js';

/** A random string of 24 characters. */
export const randomSecret = () => `s3C${randomBytes(32).toString('base64').replace(/\W/g, '').slice(0, 20)}7`;

/** The lines of a store's files that have a secret, or the start of it, as text, hex, base64 or a list of bytes. */
export function leaks(store, ...secrets) {
  const forms = secrets.flatMap((secret) => {
    const bytes = Buffer.from(secret).subarray(0, 12);
    const encoded = ['hex', 'base64', 'base64url'].map((encoding) => bytes.toString(encoding).replaceAll('=', ''));
    return [...encoded, bytes.join(','), ...(typeof secret === 'string' ? [secret.slice(0, 12)] : [])];
  });
  const texts = Object.values(contents(store)).flatMap((text) => [...text.split('\n'), text.replace(/\s/g, '')]);
  return texts.filter((text) => forms.some((form) => text.includes(form))).map((text) => text.slice(0, 200));
}
