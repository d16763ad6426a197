/** A table that sorts, searches, pages and downloads. The arrow keys move through its rows. */

import { ChevronLeft, ChevronRight, Download } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { saveCsv } from "../lib/files";
import { count, number, SHARE, text, typed } from "../lib/format";
import { Input } from "./controls";

export interface Column<T> {
  title: string;
  value: (row: T) => unknown;
  show?: (row: T) => ComponentChildren;
  unit?: string;
  about?: string;
  /** Long text folds instead of being cut short. */
  wrap?: boolean;
  /** It is searched and downloaded, but not shown. */
  hidden?: boolean;
}

interface Props<T> {
  name: string;
  rows: T[];
  columns: Column<T>[];
  idOf: (row: T) => string;
  selected?: string | null;
  onSelect?: (row: T) => void;
  /** With a file name, the table gets a search box and a download. */
  file?: string;
  tools?: ComponentChildren;
}

const PAGE = 100;
const COLLATOR = new Intl.Collator("en", { numeric: true });
const missing = (value: unknown) => value === null || value === undefined;

function sorted<T>(rows: T[], column: Column<T>, sign: number): T[] {
  const compare = (a: unknown, b: unknown) => {
    if (missing(a) || missing(b)) return Number(missing(a)) - Number(missing(b));
    return sign * (typeof a === "number" && typeof b === "number" ? a - b : COLLATOR.compare(typed(a), typed(b)));
  };
  return rows
    .map((row) => ({ row, value: column.value(row) }))
    .sort((a, b) => compare(a.value, b.value))
    .map(({ row }) => row);
}

const heading = <T,>({ title, unit }: Column<T>) => (unit && unit !== SHARE ? `${title} (${unit})` : title);

export function Table<T>({ name, rows, columns, idOf, selected, onSelect, file, tools }: Props<T>) {
  const [search, setSearch] = useState("");
  const [order, setOrder] = useState<{ title: string; sign: number }>();
  const [turnedTo, setPage] = useState(0);
  const scroller = useRef<HTMLDivElement>(null);

  const found = useMemo(() => {
    const wanted = search.trim().toLowerCase();
    const kept = wanted
      ? rows.filter((row) => columns.some((column) => typed(column.value(row)).toLowerCase().includes(wanted)))
      : rows;
    const column = columns.find(({ title }) => title === order?.title);
    return column && order ? sorted(kept, column, order.sign) : kept;
  }, [rows, columns, search, order]);

  const place = selected ? found.findIndex((row) => idOf(row) === selected) : -1;
  const page = Math.min(turnedTo, Math.max(0, Math.ceil(found.length / PAGE) - 1));
  useEffect(() => {
    if (place >= 0) setPage(Math.floor(place / PAGE));
  }, [place]);
  useEffect(() => {
    const box = scroller.current;
    const row = box?.querySelector<HTMLElement>("tr[aria-current=true]");
    if (box && row && (row.offsetTop < box.scrollTop + 40 || row.offsetTop + 40 > box.scrollTop + box.clientHeight))
      box.scrollTop = row.offsetTop - box.clientHeight / 2;
  }, [place, page]);

  const visible = found.slice(page * PAGE, (page + 1) * PAGE);
  const stop = visible.includes(found[place]) ? found[place] : visible[0];
  const shown = columns.filter((column) => !column.hidden);
  const classes = shown.map((column) =>
    column.wrap ? "wrap" : visible.some((row) => typeof column.value(row) === "number") ? "number" : "",
  );

  const onKey = (event: KeyboardEvent, row: T) => {
    const line = event.currentTarget as HTMLElement;
    if (event.target !== line) return;
    const next = { ArrowDown: line.nextElementSibling, ArrowUp: line.previousElementSibling }[event.key];
    if (next) (next as HTMLElement).focus();
    else if (event.key === "Enter" || event.key === " ") onSelect?.(row);
    else return;
    event.preventDefault();
  };

  return (
    <div class="table">
      {file && (
        <div class="table-tools">
          {tools}
          <Input type="search" aria-label={`Search ${name}`} placeholder="Search" value={search} onChange={setSearch} />
          <button
            class="icon"
            title="Download as CSV"
            aria-label={`Download ${name} as CSV`}
            onClick={() =>
              saveCsv([columns.map(heading), ...found.map((row) => columns.map((column) => column.value(row)))], file)
            }
          >
            <Download />
          </button>
        </div>
      )}
      <div class="table-scroll" ref={scroller}>
        <table aria-label={name}>
          <thead>
            <tr>
              {shown.map(({ title, unit, about }, index) => {
                const sign = order?.title === title ? order.sign : 0;
                return (
                  <th class={classes[index]} aria-sort={sign ? (sign > 0 ? "ascending" : "descending") : undefined}>
                    <button title={about} onClick={() => setOrder({ title, sign: sign > 0 ? -1 : 1 })}>
                      {title}
                      {unit && unit !== SHARE && <small>{unit}</small>}
                    </button>
                  </th>
                );
              })}
            </tr>
          </thead>
          <tbody>
            {visible.map((row) => (
              <tr
                key={idOf(row)}
                aria-current={idOf(row) === selected}
                tabIndex={onSelect && (row === stop ? 0 : -1)}
                onClick={() => onSelect?.(row)}
                onKeyDown={(event) => onKey(event, row)}
              >
                {shown.map((column, index) => {
                  const content = column.show
                    ? column.show(row)
                    : text(column.value(row), column.unit === SHARE ? SHARE : undefined);
                  return (
                    <td
                      class={classes[index]}
                      title={typeof content === "string" && content.length > 20 && !column.wrap ? content : undefined}
                    >
                      {content}
                    </td>
                  );
                })}
              </tr>
            ))}
          </tbody>
        </table>
        {!found.length && (
          <p class="table-empty">{search ? `Nothing matches “${search}”. Try fewer letters.` : "No rows."}</p>
        )}
      </div>
      {found.length > PAGE && (
        <div class="table-foot">
          <span class="grow">
            {number(page * PAGE + 1)}–{number(page * PAGE + visible.length)} of {count(found.length, "row")}
          </span>
          <button class="icon quiet" aria-label="Previous rows" disabled={!page} onClick={() => setPage(page - 1)}>
            <ChevronLeft />
          </button>
          <button
            class="icon quiet"
            aria-label="Next rows"
            disabled={(page + 1) * PAGE >= found.length}
            onClick={() => setPage(page + 1)}
          >
            <ChevronRight />
          </button>
        </div>
      )}
    </div>
  );
}
