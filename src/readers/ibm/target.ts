import type { Target } from '../reader.js';

export function ibmTarget(path: string): Target {
  const reason =
    'it is an IBM store, whose server never reads these files back. Its own settings decide what it captures and keeps';
  return { kind: 'read-only', path, reason };
}
