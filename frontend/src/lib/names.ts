/** What to call a network's rows, and how to find them by id. */

import type { Graph, Kind, Pair, Row } from "../api/types";
import { setQuery, useQuery } from "./router";
import { useMemo } from "preact/hooks";

const indexes = new WeakMap<Row[], Map<string, number>>();

export function indexOf(rows: Row[]): Map<string, number> {
  const index = indexes.get(rows) ?? new Map(rows.map((row, place) => [row.id, place]));
  indexes.set(rows, index);
  return index;
}

export function rowOf(graph: Graph, kind: Kind, id: string): Row | undefined {
  const rows = graph[`${kind}s`];
  return rows[indexOf(rows).get(id) ?? -1];
}

export function nameOf(graph: Graph, kind: Kind, id: string): string {
  const row = rowOf(graph, kind, id);
  if (row?.name !== undefined) return String(row.name);
  if (!row || kind === "node") return id;
  const { source, target, directed } = row as Pair;
  return `${nameOf(graph, "node", source)} ${directed || kind === "demand" ? "→" : "–"} ${nameOf(graph, "node", target)}`;
}

export interface Selection {
  kind: Kind;
  id: string;
}

export const keyOf = ({ kind, id }: Selection) => `${kind}:${id}`;

export function parseKey(key: string | null): Selection | null {
  const found = /^(link|node|demand):(.+)$/s.exec(key ?? "");
  return found && { kind: found[1] as Kind, id: found[2] };
}

/** The one selection lives in the address, so every part of a view shares it. */
export const select = (selection: Selection | null) => setQuery("select", selection && keyOf(selection));

export function useSelection(): Selection | null {
  const key = useQuery("select");
  return useMemo(() => parseKey(key), [key]);
}
