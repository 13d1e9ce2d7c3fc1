import type { NodeInternals } from '../../node-internals.js';
import { INSERTION_START, withoutInsertions } from '../plan.js';
import type { RewrittenScripts } from '../scripts.js';

interface PlainSite {
  scriptName: string;
  lineNumber: number;
  column: number;
  columnNumber?: number;
}

interface SourcePositions {
  sourceLine: string;
  startColumn: number;
}

const MAX_CALL_SITES = 200;

/** Mends the positions that Node.js 22 and later take straight from V8, past any formatter. */
export function showDirectPositions({ binding }: NodeInternals, scripts: RewrittenScripts): void {
  const [util, errors] = [binding('util'), binding('errors')];
  const { getCallSites } = util;
  const { getErrorSourcePositions } = errors;

  if (typeof getCallSites === 'function')
    util.getCallSites = (count: number): PlainSite[] => {
      // The binding leaves out its caller, which is now this function and not `util.getCallSites`.
      const sites: PlainSite[] = getCallSites(Math.min(count + 1, MAX_CALL_SITES)).slice(1);
      for (const site of sites) {
        site.column = scripts.named(site.scriptName)?.[0]?.writtenColumn(site.lineNumber, site.column) ?? site.column;
        if ('columnNumber' in site) site.columnNumber = site.column;
      }
      return sites;
    };

  // `assert.ok` quotes its call from this, under whatever name it is called.
  if (typeof getErrorSourcePositions === 'function')
    errors.getErrorSourcePositions = (error: object): SourcePositions | undefined => {
      const found: SourcePositions | undefined = getErrorSourcePositions(error);
      if (!found?.sourceLine?.includes(INSERTION_START)) return found;
      found.startColumn = withoutInsertions(found.sourceLine.slice(0, found.startColumn)).length;
      found.sourceLine = withoutInsertions(found.sourceLine);
      return found;
    };
}
