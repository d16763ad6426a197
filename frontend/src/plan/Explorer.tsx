/** A map and a table of the same network, with one selection between them. */

import type { ComponentChildren } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { Graph, Kind, Row } from "../api/types";
import { capital } from "../lib/format";
import { useRoomBelow } from "../lib/measure";
import { nameOf, select, useSelection } from "../lib/names";
import { layoutOf } from "../map/layout";
import { NetworkMap } from "../map/NetworkMap";
import type { Scene } from "../map/scene";
import { Segments } from "../ui/controls";
import { Table, type Column } from "../ui/Table";

export interface Listing {
  kind: Kind;
  rows: Row[];
  columns: Column<Row>[];
}

interface Props {
  graph: Graph;
  scene: Scene;
  listings: Listing[];
  file: string;
  /** Over the map. */ controls?: ComponentChildren;
  /** Under the table. */ children?: ComponentChildren;
}

export function Explorer({ graph, scene, listings, file, controls, children }: Props) {
  const room = useRoomBelow();
  const selection = useSelection();
  const [chosen, setKind] = useState(selection?.kind);
  const filled = listings.filter(({ rows }) => rows.length);
  useEffect(() => {
    if (selection) setKind(selection.kind);
  }, [selection]);
  const listing = filled.find(({ kind }) => kind === chosen) ?? filled[0] ?? listings[0];
  const { kind } = listing;
  const parallel = kind === "link" && layoutOf(graph).bend.some(Boolean); // Their ends alone do not tell them apart.
  const columns = useMemo(
    (): Column<Row>[] => [
      {
        title: capital(kind),
        wrap: true,
        value: ({ id }) => nameOf(graph, kind, id),
        show: ({ id }) => (
          <>
            {nameOf(graph, kind, id)}
            {parallel && <small>{id}</small>}
          </>
        ),
      },
      { title: "Id", value: ({ id }) => id, hidden: true },
      ...listing.columns,
    ],
    [graph, kind, listing, parallel],
  );
  return (
    <div
      class={
        listings.some((item) => item.columns.filter(({ hidden }) => !hidden).length > 5)
          ? "explorer many-columns"
          : "explorer"
      }
      ref={room}
    >
      <section class="card">
        {controls && <header class="card-head">{controls}</header>}
        <NetworkMap graph={graph} scene={scene} />
      </section>
      <section class="card">
        <Table
          key={kind}
          name={`${kind}s`}
          file={`${file}-${kind}s`}
          rows={listing.rows}
          columns={columns}
          idOf={({ id }) => id}
          selected={selection?.kind === kind ? selection.id : null}
          onSelect={({ id }) => select({ kind, id })}
          tools={
            filled.length > 1 ? (
              <Segments
                name="Rows"
                value={kind}
                options={filled.map((item) => [item.kind, `${capital(item.kind)}s`])}
                onChange={setKind}
              />
            ) : (
              <h2>{capital(kind)}s</h2>
            )
          }
        />
        {children}
      </section>
    </div>
  );
}
