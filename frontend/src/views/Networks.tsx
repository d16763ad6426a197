/** Every network, with its published plans. */

import { Upload } from "lucide-preact";
import { useState } from "preact/hooks";
import { url } from "../api/client";
import { useRechecked, useSession } from "../api/hooks";
import type { Network } from "../api/types";
import { count, fromNow } from "../lib/format";
import { Thumbnail } from "../map/Thumbnail";
import { headline, Missing } from "../plan/status";
import { Input } from "../ui/controls";
import { Page } from "../ui/Page";
import { Badge, Empty, Waiting } from "../ui/states";

export const sizeOf = (network: Network) =>
  [
    count(network.nodes, "node"),
    count(network.links, "link"),
    ...(network.demands ? [count(network.demands, "demand")] : []),
  ].join(" · ");

export function PublishedPlans({ network }: { network: Network }) {
  const { problems } = useSession();
  return (
    <>
      {Object.values(network.published).map((plan) => (
        <a class="published" href={url`/plans/${plan.id}`}>
          <span class="muted">{problems[plan.problem]?.question ?? plan.problem}</span>
          <strong>{headline(plan)}</strong>
          <span class="row muted">
            {plan.missing > 0 && <Missing />}
            {plan.stale && <Badge mood="warning">Stale</Badge>}
            {!plan.stale && !plan.missing && <Badge mood="good">Up to date</Badge>}Published{" "}
            {fromNow(plan.published_at ?? plan.created)}
          </span>
        </a>
      ))}
    </>
  );
}

/** The demo serves this page while it loads its examples, plans them, and improves the plans. */
function stillArriving(networks: Network[]) {
  const awaitsPlan = ({ about, updated, published }: Network) =>
    !!about &&
    !Object.values(published).some(({ status }) => status === "optimal") &&
    Date.now() - Date.parse(updated) < 180_000;
  return networks.length ? networks.some(awaitsPlan) : performance.now() < 20_000;
}

export function Networks() {
  const { mayOperate } = useSession();
  const networks = useRechecked<Network>("networks", (all) => stillArriving(all) && 2000);
  const [search, setSearch] = useState("");
  if (!networks.data) return <Waiting on={[networks]} what="the networks" />;
  const found = networks.data.filter(({ name, about }) =>
    `${name} ${about ?? ""}`.toLowerCase().includes(search.toLowerCase()),
  );
  const upload = mayOperate && (
    <a class="button primary" href="/upload">
      <Upload />
      Upload a network
    </a>
  );
  if (!networks.data.length) {
    return (
      <Page title="Networks">
        <Empty title="No networks yet" action={upload}>
          Start with a table of links, one a row, with the nodes at its two ends. Spreadsheets, GeoJSON and GraphML all
          work.
        </Empty>
      </Page>
    );
  }
  return (
    <Page
      title="Networks"
      lead="Open a published plan, or a network to look at its data and plan on it."
      actions={
        <>
          <Input
            type="search"
            aria-label="Search the networks"
            placeholder="Search"
            value={search}
            onChange={setSearch}
          />
          {upload}
        </>
      }
    >
      <div class="networks">
        {found.map((network) => (
          <article class="card" key={network.name} aria-label={network.name}>
            <a class="network-head" href={url`/networks/${network.name}`} title={network.about ?? undefined}>
              <Thumbnail network={network} />
              <h2>{network.name}</h2>
              <span class="muted">{sizeOf(network)}</span>
            </a>
            <PublishedPlans network={network} />
            {!Object.keys(network.published).length && (
              <p class="published muted">
                <span>No published plan. {mayOperate && <a href={url`/run?network=${network.name}`}>Make one</a>}</span>
              </p>
            )}
          </article>
        ))}
      </div>
      {!found.length && <Empty title="No network matches">Try fewer letters.</Empty>}
    </Page>
  );
}
