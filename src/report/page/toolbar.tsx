import { useEffect, useRef } from 'preact/hooks';
import { SORTS, SUBSETS, type View } from './view.js';

const GROUPINGS = { key: { label: 'By key' }, cause: { label: 'By cause' } };

interface ToolbarProps {
  view: View;
  onChange(change: Partial<View>): void;
  hasMarks: boolean;
  isShown: boolean;
}

export function Toolbar({ view, onChange, hasMarks, isShown }: ToolbarProps) {
  const search = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const jump = (event: KeyboardEvent): void => {
      if (!isShown || event.key !== '/' || event.target === search.current) return;
      event.preventDefault();
      search.current?.select();
      search.current?.focus();
    };
    addEventListener('keydown', jump);
    return () => removeEventListener('keydown', jump);
  }, [isShown]);
  return (
    <div class="toolbar">
      <input
        ref={search}
        type="search"
        aria-label="Search"
        aria-keyshortcuts="/"
        placeholder="Search failures"
        spellcheck={false}
        value={view.search}
        onInput={({ currentTarget }) => onChange({ search: currentTarget.value })}
      />
      <Switch name="Group" options={GROUPINGS} chosen={view.by} onChoose={(by) => onChange({ by })} />
      {hasMarks && (
        <Switch name="Show" options={SUBSETS} chosen={view.subset} onChoose={(subset) => onChange({ subset })} />
      )}
      <select
        aria-label="Sort"
        value={view.sort}
        onChange={({ currentTarget }) => onChange({ sort: currentTarget.value as View['sort'] })}
      >
        {Object.entries(SORTS).map(([value, { label }]) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </select>
    </div>
  );
}

interface SwitchProps<Value extends string> {
  name: string;
  options: Record<Value, { label: string }>;
  chosen: Value;
  onChoose(value: Value): void;
}

function Switch<Value extends string>({ name, options, chosen, onChoose }: SwitchProps<Value>) {
  return (
    <fieldset class="switch" aria-label={name}>
      {(Object.keys(options) as Value[]).map((value) => (
        <button key={value} type="button" aria-pressed={value === chosen} onClick={() => onChoose(value)}>
          {options[value].label}
        </button>
      ))}
    </fieldset>
  );
}
