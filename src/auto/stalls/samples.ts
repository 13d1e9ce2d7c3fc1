import { callerText } from '../../capture/stacks/parse.js';
import { parseFrames } from '../../record/stacks/node-frames.js';
import { siteOf } from '../../record/stacks/site.js';
import { callSites } from '../inspector/call-sites.js';
import { isOfFfdc } from '../own-files.js';

/** One sample of the blocked thread's stack. */
export interface Sample {
  /** Its frames, as an error's stack has them. */
  text: string;
  /** The application's functions, outermost first. */
  path: StuckFunction[];
  /** The application's innermost frame, if any, is waiting for a module to load. */
  isLoading: boolean;
}

/**
 * A function on the blocked stack. It is named by its first line, since the current line changes from sample to sample.
 */
export interface StuckFunction {
  sourceId: string;
  probeId: string;
}

const MAX_FRAMES = 100;

/** The frames below the worker's call of `boundary`. */
export function takeSample(boundary: CallableFunction, root: string): Sample {
  // The first frame is the worker's own expression.
  const lines = callerText(boundary, MAX_FRAMES).split('\n').slice(1);
  // The thread may be inside ffdc, as when its loop logs or throws.
  const all = parseFrames(lines.join('\n'), root).frames;
  // A built-in function has no line, and goes with its caller.
  const isOwn = all.map((frame, index) =>
    isOfFfdc(all.find(({ line }, at) => at >= index && line !== undefined) ?? frame, root),
  );
  const sites = callSites(boundary, MAX_FRAMES)
    .slice(1)
    .filter((_, index) => !isOwn[index]);
  const text = lines.filter((_, index) => !isOwn[index]).join('\n');
  const { frames } = parseFrames(text, root);
  const path = frames.flatMap((frame, index) => {
    const site = frame.app ? siteOf({ ...frame, line: firstLineOf(sites[index]) ?? frame.line }) : undefined;
    return site ? [{ sourceId: site.sourceId, probeId: site.probeId }] : [];
  });
  const nearest = frames.find(({ app, file }) => app || file?.startsWith('node:internal/modules/'));
  return { text, path: path.reverse(), isLoading: nearest !== undefined && !nearest.app };
}

/** The functions that were on the stack in every sample. The last of them is the one that blocks. */
export function commonPath(samples: readonly Sample[]): StuckFunction[] {
  const paths = samples.map(({ path }) => path).filter((path) => path.length > 0);
  // Callbacks that queue one another have nothing in common, so one is chosen in a way that does not depend on luck.
  const [first = []] = paths.sort((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1));
  const firstDifference = first.findIndex((step, at) =>
    paths.some((path) => nameOf(path.slice(at, at + 1)) !== nameOf([step])),
  );
  const common = firstDifference < 0 ? first : first.slice(0, Math.max(1, firstDifference));
  // Recursion counts once.
  return common.filter((step, at) => at === 0 || nameOf([step]) !== nameOf(common.slice(at - 1, at)));
}

export function nameOf(path: readonly StuckFunction[]): string {
  return path.map(({ sourceId, probeId }) => `${sourceId}:${probeId}\n`).join('');
}

function firstLineOf(site: NodeJS.CallSite | undefined): number | undefined {
  const [line, column] = [site?.getEnclosingLineNumber(), site?.getEnclosingColumnNumber()];
  if (!line || !process.sourceMapsEnabled) return line ?? undefined;
  const map = process.getBuiltinModule('node:module').findSourceMap(site?.getFileName() ?? '');
  const origin = map?.findOrigin(line, column ?? 1) ?? {};
  return 'lineNumber' in origin ? (origin.lineNumber as number) : line;
}
