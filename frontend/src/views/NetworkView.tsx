/** One network: its published plans, its map, and its data to edit in place. */

import { useCallback, useMemo, useState } from "preact/hooks";
import { call, url } from "../api/client";
import { useAction, useGet, useSession } from "../api/hooks";
import { KINDS, type Graph, type Kind, type Network, type Row } from "../api/types";
import { bareScene } from "../drawings/marked";
import { label, numberOrText, text } from "../lib/format";
import { nameOf, rowOf, useSelection } from "../lib/names";
import { navigate } from "../lib/router";
import { DownloadMenu } from "../plan/DownloadMenu";
import { Explorer, type Listing } from "../plan/Explorer";
import { attributeFacts, Panel } from "../plan/Inspector";
import { Confirm } from "../ui/Confirm";
import { Menu } from "../ui/controls";
import { Editable } from "../ui/Editable";
import { Facts, Page } from "../ui/Page";
import { Faults, Waiting } from "../ui/states";
import type { Column } from "../ui/Table";
import { PublishedPlans, sizeOf } from "./Networks";

const FIXED = ["id", "name", "source", "target", "directed"];

/** Numbers first, since those are what planners change; then the most filled. */
function attributesOf(rows: Row[]) {
  const names = new Set(rows.flatMap(Object.keys));
  return [...names]
    .filter((name) => !FIXED.includes(name))
    .map((name) => ({
      name,
      numeric: rows.some((row) => typeof row[name] === "number"),
      filled: rows.filter((row) => name in row).length,
    }))
    .sort((a, b) => Number(b.numeric) - Number(a.numeric) || b.filled - a.filled);
}

export function NetworkView({ name }: { name: string }) {
  const { mayOperate } = useSession();
  const loaded = useGet<Network>(url`networks/${name}`);
  const drawn = useGet<Graph>(url`networks/${name}/graph`);
  const [network, graph] = [loaded.data, drawn.data];
  const selection = useSelection();
  const { error, run } = useAction();
  const [saved, setSaved] = useState("");
  const [deleting, setDeleting] = useState(false);
  const editable = mayOperate && !network?.attachment;

  const [reloadNetwork, reloadGraph] = [loaded.reload, drawn.reload];
  const save = useCallback(
    (kind: Kind, id: string, attribute: string, value: unknown) =>
      run(async () => {
        setSaved("");
        await call("PATCH", url`networks/${name}/attributes`, { kind, id, values: { [attribute]: value } });
        setSaved(`Saved: the ${attribute} of ${id} is now ${value === null ? "empty" : text(value, undefined, true)}.`);
        reloadNetwork();
        reloadGraph();
      }),
    [name, run, reloadNetwork, reloadGraph],
  );

  const scene = useMemo(() => graph && bareScene(graph), [graph]);
  const attributes = useMemo(() => graph && KINDS.map((kind) => attributesOf(graph[`${kind}s`])), [graph]);
  if (!network || !graph || !scene || !attributes) return <Waiting on={[loaded, drawn]} what="the network" />;

  const listings = KINDS.map((kind, place): Listing => ({
    kind,
    rows: graph[`${kind}s`],
    columns: attributes[place].map(({ name: attribute, numeric }): Column<Row> => ({
      title: label(attribute),
      unit: graph.units[`${kind}.${attribute}`],
      value: (row) => row[attribute],
      show: (row) =>
        editable ? (
          <Editable
            name={`${attribute} of ${row.id}`}
            value={row[attribute]}
            tabbable={row.id === selection?.id}
            onSave={(typed) =>
              save(kind, row.id, attribute, !typed.trim() ? null : numeric ? numberOrText(typed) : typed)
            }
          />
        ) : (
          text(row[attribute], undefined, true)
        ),
    })),
  }));
  const row = selection && rowOf(graph, selection.kind, selection.id);
  const changes: [string, () => void][] = [
    ["Add demands or node data", () => navigate(url`/networks/${name}/data`)],
    ["Replace it from files", () => navigate(url`/upload?replace=${name}`)],
  ];
  return (
    <Page
      title={name}
      trail={[["Networks", "/"]]}
      lead={
        <>
          {sizeOf(network)}
          {network.about && <p class="about">{network.about}</p>}
        </>
      }
      actions={
        <>
          <a class="button" href={url`/history?network=${name}`}>
            History
          </a>
          <DownloadMenu path={url`networks/${name}`} name={name} graph={graph} run={run} />
          {mayOperate && (
            <Menu title="Change" items={[...(editable ? changes : []), ["Delete it…", () => setDeleting(true)]]} />
          )}
          {mayOperate && (
            <a class="button primary" href={url`/run?network=${name}`}>
              Make a plan
            </a>
          )}
        </>
      }
    >
      {Object.keys(network.published).length > 0 && (
        <section class="card" aria-label="Published plans">
          <PublishedPlans network={network} />
        </section>
      )}
      <Explorer graph={graph} scene={scene} listings={listings} file={name}>
        {row && !editable && (
          <Panel title={nameOf(graph, selection.kind, row.id)} note={row.id}>
            <Facts facts={attributeFacts(graph, selection.kind, row)} />
          </Panel>
        )}
        {(editable || error) && (
          <div class="inspector">
            {error ? (
              <Faults error={error} />
            ) : (
              <small role="status">{saved || "Click a value to change it. Plans that read it become stale."}</small>
            )}
          </div>
        )}
      </Explorer>
      {deleting && (
        <Confirm
          title={`Delete ${name}?`}
          verb="Delete"
          danger
          act={() => call("DELETE", url`networks/${name}`).then(() => navigate("/"))}
          onClose={() => setDeleting(false)}
        >
          <p>Its plans, runs and schedules go with it. This cannot be undone.</p>
        </Confirm>
      )}
    </Page>
  );
}
