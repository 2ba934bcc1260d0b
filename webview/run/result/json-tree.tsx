import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Json } from '../../../runner/protocol';
import { Icon } from '../../shared/controls';
import { formatCount } from '../../shared/format';
import { useRovingFocus } from '../../shared/roving-focus';
import { preview, shorten, typeOf } from './values';

const CHILDREN_AT_ONCE = 100;
const OPEN_AT_FIRST = 10;

/** How many children each node shows, by its id. Zero is collapsed. */
type Shown = Record<string, number>;

interface Row {
  id: string;
  level: number;
  /** What a click makes of `Shown`. */
  change?: Shown;
  expanded?: boolean;
  content: VNode;
}

function keysOf(value: Json): string[] | number {
  if (Array.isArray(value)) return value.length;
  return typeof value === 'object' && value !== null ? Object.keys(value) : 0;
}

const countOf = (keys: string[] | number): number => (typeof keys === 'number' ? keys : keys.length);

/** The visible rows below a node. What is collapsed costs nothing. */
function rowsBelow(value: Json, id: string, level: number, limit: number, shown: Shown): Row[] {
  const keys = keysOf(value);
  const total = countOf(keys);
  const rows = Array.from({ length: Math.min(total, limit) }, (_, index) => {
    const key = typeof keys === 'number' ? String(index) : (keys[index] ?? '');
    const child = (value as Record<string, Json>)[key] ?? null;
    const childId = `${id}/${index}`;
    const size = countOf(keysOf(child));
    const startsOpen = level === 1 && total <= OPEN_AT_FIRST && size <= OPEN_AT_FIRST;
    const childLimit = shown[childId] ?? (startsOpen ? CHILDREN_AT_ONCE : 0);
    const row = { id: childId, level, content: <Entry name={key} value={child} size={size} open={childLimit > 0} /> };
    if (size === 0) return [row];
    const change = { [childId]: childLimit > 0 ? 0 : CHILDREN_AT_ONCE };
    const below = childLimit > 0 ? rowsBelow(child, childId, level + 1, childLimit, shown) : [];
    return [{ ...row, change, expanded: childLimit > 0 }, ...below];
  }).flat();
  if (total <= limit) return rows;
  const content = <span class="link">Show more ({(total - limit).toLocaleString()} left)</span>;
  return [...rows, { id: `${id}/${limit}`, level, change: { [id]: limit + CHILDREN_AT_ONCE }, content }];
}

const Scalar = ({ value }: { value: Json }): VNode => (
  <span class={`value ${typeOf(value)}`}>
    {typeof value === 'string' ? `"${shorten(value, 10_000)}"` : preview(value)}
  </span>
);

function Entry({ name, value, size, open }: { name: string; value: Json; size: number; open: boolean }): VNode {
  const summary = open ? formatCount(size, Array.isArray(value) ? 'item' : 'field') : preview(value);
  return (
    <>
      <span class="key">{shorten(name, 200)}: </span>
      {size > 0 ? <span class="muted clip">{summary}</span> : <Scalar value={value} />}
    </>
  );
}

export function JsonTree({ value }: { value: Json }): VNode {
  const [shown, setShown] = useState<Shown>({});
  const roving = useRovingFocus<HTMLDivElement>();
  if (countOf(keysOf(value)) === 0) return <Scalar value={value} />;

  const rows = rowsBelow(value, '', 1, shown[''] ?? CHILDREN_AT_ONCE, shown);
  const activate = ({ change }: Row): void => setShown({ ...shown, ...change });
  const focus = (index: number): void => (roving.ref.current?.children[index] as HTMLElement | undefined)?.focus();

  const onKeyDown = (event: KeyboardEvent, row: Row, index: number): void => {
    const parent = (): number => rows.findLastIndex(({ level }, other) => other < index && level < row.level);
    const actions: Record<string, () => void> = {
      ArrowUp: () => focus(index - 1),
      ArrowDown: () => focus(index + 1),
      Home: () => focus(0),
      End: () => focus(rows.length - 1),
      ArrowLeft: () => (row.expanded ? activate(row) : focus(parent())),
      ArrowRight: () => (row.expanded ? focus(index + 1) : activate(row)),
      Enter: () => activate(row),
      ' ': () => activate(row),
    };
    if (event.key in actions) event.preventDefault();
    actions[event.key]?.();
  };

  return (
    <div class="tree" role="tree" aria-label="Result" ref={roving.ref} onFocusIn={roving.onFocusIn}>
      {rows.map((row, index) => (
        <div
          key={row.id}
          data-item
          role="treeitem"
          aria-level={row.level}
          aria-expanded={row.expanded}
          style={{ '--level': row.level }}
          onClick={() => activate(row)}
          onKeyDown={(event) => onKeyDown(event, row, index)}
        >
          <Icon name={row.expanded === undefined ? 'blank' : row.expanded ? 'chevron-down' : 'chevron-right'} />
          {row.content}
        </div>
      ))}
    </div>
  );
}
