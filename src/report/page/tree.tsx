import { useState } from 'preact/hooks';
import type { Branch } from '../../print/value.js';
import { Painted } from './painted.js';

/** A value this small is quicker to read than to open. */
const OPEN_LINES = 12;

/** Values that fold open. Small ones are open from the start, and so are the outermost if `isOpen`. */
export function Tree({ branches, isOpen = false }: { branches: readonly Branch[]; isOpen?: boolean }) {
  return (
    <ul class="tree">
      {branches.map((branch, index) => (
        <li key={index}>
          <Node branch={branch} startsOpen={isOpen || linesOf(branch) <= OPEN_LINES} />
        </li>
      ))}
    </ul>
  );
}

function Node({ branch: { line, more = [], children = [] }, startsOpen }: { branch: Branch; startsOpen: boolean }) {
  const [isOpen, setOpen] = useState(startsOpen);
  if (more.length + children.length === 0) return <Painted text={line} />;
  return (
    <details open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        <Painted text={line} />
      </summary>
      {isOpen && more.length > 0 && (
        <div class="continued">
          <Painted text={more.join('\n')} />
        </div>
      )}
      {isOpen && children.length > 0 && <Tree branches={children} />}
    </details>
  );
}

function linesOf({ more = [], children = [] }: Branch): number {
  return children.reduce((lines, child) => lines + linesOf(child), 1 + more.length);
}
