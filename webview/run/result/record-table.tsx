import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Json } from '../../../runner/protocol';
import { Icon } from '../../shared/controls';
import { formatCount } from '../../shared/format';
import { fieldOf, preview, shorten, sortRecords, typeOf, type JsonObject } from './values';

const ROWS_AT_ONCE = 200;
const MOST_COLUMNS = 50;

function Cell({ value, numeric }: { value: Json | undefined; numeric: boolean }): VNode {
  const text = typeof value === 'string' ? shorten(value, 1000) : value === undefined ? '' : preview(value);
  return (
    <td class={`clip ${numeric ? 'numeric' : ''} ${typeOf(value)}`} data-tip={text.length > 40 ? text : undefined}>
      {text}
    </td>
  );
}

export function RecordTable({ label, records }: { label: string; records: JsonObject[] }): VNode {
  const [order, setOrder] = useState<{ column: string; descending: boolean } | null>(null);
  const [shown, setShown] = useState(ROWS_AT_ONCE);
  const keys = useMemo(() => [...new Set(records.flatMap((record) => Object.keys(record)))], [records]);
  const sorted = useMemo(
    () => (order ? sortRecords(records, order.column, order.descending) : records),
    [records, order],
  );
  const rows = sorted.slice(0, shown);
  const columns = keys.slice(0, MOST_COLUMNS).map((key) => ({
    key,
    numeric: rows.every((record) => typeof (fieldOf(record, key) ?? 0) === 'number'),
    sort: order?.column !== key ? undefined : order.descending ? ('descending' as const) : ('ascending' as const),
  }));

  // Ascending, descending, then as written.
  const cycle = (column: string): void => {
    if (order?.column !== column) setOrder({ column, descending: false });
    else setOrder(order.descending ? null : { column, descending: true });
  };

  return (
    <>
      <div class="table-frame">
        <table aria-label={label}>
          <thead>
            <tr>
              {columns.map(({ key, numeric, sort }) => (
                <th key={key} scope="col" class={numeric ? 'numeric' : ''} aria-sort={sort}>
                  <button onClick={() => cycle(key)}>
                    {shorten(key, 100)}
                    <Icon name={sort === 'descending' ? 'arrow-down' : 'arrow-up'} />
                  </button>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((record) => (
              <tr>
                {columns.map(({ key, numeric }) => (
                  <Cell value={fieldOf(record, key)} numeric={numeric} />
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <p class="row wrap muted">
        {rows.length < records.length && `${rows.length.toLocaleString()} of `}
        {formatCount(records.length, 'row')}
        {keys.length > MOST_COLUMNS && `, ${MOST_COLUMNS} of ${formatCount(keys.length, 'column')}`}
        {rows.length < records.length && (
          <button class="link" onClick={() => setShown(shown + ROWS_AT_ONCE)}>
            Show more
          </button>
        )}
      </p>
    </>
  );
}
