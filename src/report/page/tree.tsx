import { useState } from 'preact/hooks';
import type { Branch } from '../../print/value.js';
import { Painted } from './painted.js';

/** A value of up to this many lines starts open. */
const OPEN_LINES = 12;

/** The preview of a closed value shows this many children and levels, which is enough to fill a line. */
const [PREVIEW_CHILDREN, PREVIEW_DEPTH] = [8, 2];

interface TreeProps {
  branches: readonly Branch[];
  /** Which top-level branches start open. At deeper levels, the small ones do. */
  open?: 'all' | 'small' | 'none';
}

/** Values that fold open. A closed one shows as much of itself as fits its line. */
export function Tree({ branches, open = 'small' }: TreeProps) {
  return (
    <ul class="tree">
      {branches.map((branch, index) => (
        <li key={index}>
          <Node branch={branch} startsOpen={open === 'small' ? linesOf(branch) <= OPEN_LINES : open === 'all'} />
        </li>
      ))}
    </ul>
  );
}

function Node({ branch, startsOpen }: { branch: Branch; startsOpen: boolean }) {
  const { line, more = [], children = [] } = branch;
  const [isOpen, setOpen] = useState(startsOpen);
  if (more.length + children.length === 0) return <Painted text={line} />;
  return (
    <details open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        <Painted text={isOpen ? line : previewOf(branch, PREVIEW_DEPTH)} />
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

function previewOf({ line, more = [], children = [] }: Branch, depth: number): string {
  if (more.length > 0) return `${line} …`;
  if (children.length === 0 || depth === 0) return line;
  const shown = children.slice(0, PREVIEW_CHILDREN).map((child) => previewOf(child, depth - 1));
  if (children.length > shown.length) shown.push('…');
  return `${line.replace(/: Object$/, ':')} { ${shown.join(', ')} }`;
}

function linesOf({ more = [], children = [] }: Branch): number {
  return children.reduce((lines, child) => lines + linesOf(child), 1 + more.length);
}
