import type { ComponentChild } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { counted, grouped } from '../../print/text.js';

/** How many more items each press of the button shows. Drawing thousands of rows at once would take seconds. */
const STEP = 100;

interface PagedProps<Item> {
  items: readonly Item[];
  first?: number;
  noun: string;
  class: string;
  children(item: Item): ComponentChild;
}

/** A list that shows its first items, and more on request. */
export function Paged<Item>({ items, first = STEP, noun, class: name, children }: PagedProps<Item>) {
  const [shown, setShown] = useState(items.length === first + 1 ? items.length : first);
  const list = useRef<HTMLUListElement>(null);
  const left = items.length - shown;
  // Focus moves to the first new item. Left on the button, which is below the new items, Tab would skip them all.
  useLayoutEffect(() => {
    if (shown >= first + STEP) list.current?.children[shown - STEP]?.querySelector('a')?.focus();
  }, [shown]);
  return (
    <>
      <ul class={name} ref={list}>
        {items.slice(0, shown).map((item, index) => (
          <li key={index}>{children(item)}</li>
        ))}
      </ul>
      {left > 0 && (
        <button type="button" class="more" onClick={() => setShown(shown + STEP)}>
          Show {left > STEP ? `${STEP} more of ${grouped(left)}` : counted(left, `more ${noun}`)}
        </button>
      )}
    </>
  );
}
