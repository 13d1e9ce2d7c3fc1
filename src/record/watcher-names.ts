const WATCHER_NAMES = [
  'frameworks',
  'loggers',
  'console',
  'locals',
  'catches',
  'hangs',
  'calls',
  'stalls',
  'deaths',
] as const;

export type WatcherName = (typeof WATCHER_NAMES)[number];

/** Parses a list such as `locals,stalls`. `problem` is a message that lists the unknown names and the valid ones. */
export function parseWatcherNames(list: string): { names: WatcherName[]; problem?: string } {
  const words = list.split(/[\s,;"']+/).filter(Boolean);
  const names = WATCHER_NAMES.filter((name) => words.some((word) => word.toLowerCase() === name));
  const wrong = words.filter((word) => !names.includes(word.toLowerCase() as WatcherName));
  if (wrong.length === 0) return { names };
  const named = wrong.map((word) => `"${word}"`).join(' or ');
  return { names, problem: `there is no watcher ${named}. The watchers are ${WATCHER_NAMES.join(', ')}` };
}
