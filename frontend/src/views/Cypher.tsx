/** Read-only Cypher, with the recipes. */

import { Play } from "lucide-preact";
import { useState } from "preact/hooks";
import { send } from "../api/client";
import { useAction, useGet, useList } from "../api/hooks";
import type { Network, Recipe, Values } from "../api/types";
import { Editor } from "../cypher/Editor";
import { capital, count, label, text } from "../lib/format";
import { setQuery, useQuery } from "../lib/router";
import { Field, Input, Select, submitting } from "../ui/controls";
import { Card, Page } from "../ui/Page";
import { Faults, Notice, Waiting } from "../ui/states";
import { Table, type Column } from "../ui/Table";

const FIRST =
  "MATCH (a:Node {network: $network})-[l:LINK]->(b)\nRETURN l.id AS link, a.id AS source, b.id AS target\nLIMIT 100";

interface Result {
  rows: { place: number; values: Values }[];
  truncated: boolean;
}

const topicOf = ({ name }: Recipe) => name.split("-")[0];
const parametersOf = (cypher: string) => [
  ...new Set([...cypher.replace(/'[^']*'|"[^"]*"|\/\/.*/g, "").matchAll(/\$(\w+)/g)].map(([, name]) => name)),
];

function Results({ rows, truncated }: Result) {
  if (!rows.length)
    return (
      <Notice>
        No rows. Check the parameters; a recipe about decisions also needs a published plan for its problem.
      </Notice>
    );
  const columns = Object.keys(rows[0].values).map((title): Column<Result["rows"][number]> => ({
    title,
    value: ({ values }) => values[title],
    show: ({ values }) => text(values[title], undefined, true),
  }));
  return (
    <>
      {truncated && <Notice mood="warning">There are more rows than these. Narrow the query to see the rest.</Notice>}
      <Card flush>
        <Table
          name="results"
          file="results"
          tools={<h2>{count(rows.length, "row")}</h2>}
          rows={rows}
          columns={columns}
          idOf={({ place }) => String(place)}
        />
      </Card>
    </>
  );
}

function Console({ recipes, networks }: { recipes: Recipe[]; networks: Network[] }) {
  const asked = useQuery("recipe");
  const recipe = recipes.find(({ name }) => name === asked);
  const suited = (wanted?: Recipe) => networks.find(({ published }) => wanted && topicOf(wanted) in published)?.name;
  const [cypher, setCypher] = useState(recipe?.cypher.trim() ?? FIRST);
  const [typed, setTyped] = useState<Record<string, string | undefined>>({});
  const [result, setResult] = useState<Result>();
  const { busy, error, run } = useAction();
  const params = Object.fromEntries(
    parametersOf(cypher).map((name) => [
      name,
      typed[name] ?? (name === "network" ? (suited(recipe) ?? networks[0]?.name) : undefined) ?? "",
    ]),
  );
  const query = () =>
    run(async () => {
      setResult(undefined);
      const reply = await send("POST", "query", { cypher, params });
      setResult({
        rows: ((await reply.json()) as Values[]).map((values, place) => ({ place, values })),
        truncated: reply.headers.get("X-Truncated") === "true",
      });
    });
  const open = (chosen: Recipe) => {
    setQuery("recipe", chosen.name);
    setCypher(chosen.cypher.trim());
    setResult(undefined);
  };
  return (
    <div class="console">
      <Card title="Recipes" flush>
        <div class="recipes">
          {recipes.map((item, index) => (
            <>
              {(!index || topicOf(recipes[index - 1]) !== topicOf(item)) && <h3>{capital(topicOf(item))}</h3>}
              <button aria-pressed={item === recipe} onClick={() => open(item)}>
                {item.question}
              </button>
            </>
          ))}
        </div>
      </Card>
      <div class="stack">
        <Card>
          <Editor value={cypher} onChange={setCypher} onRun={query} />
          <form class="row inline-field" onSubmit={submitting(query)}>
            {Object.entries(params).map(([name, value]) => {
              const control = { value, onChange: (next: string) => setTyped({ ...typed, [name]: next }) };
              return (
                <Field key={name} name={label(name)}>
                  {name === "network" ? (
                    <Select options={networks.map((network) => network.name)} {...control} />
                  ) : (
                    <Input {...control} />
                  )}
                </Field>
              );
            })}
            <span class="grow" />
            <small>Ctrl + Enter</small>
            <button class="primary" disabled={busy || !cypher.trim()}>
              <Play />
              {busy ? "Running…" : "Run the query"}
            </button>
          </form>
        </Card>
        <Faults error={error} />
        {result && <Results {...result} />}
      </div>
    </div>
  );
}

export function Cypher() {
  const recipes = useGet<Recipe[]>("recipes");
  const networks = useList<Network>("networks?recheck=false");
  if (!recipes.data || !networks.data) return <Waiting on={[recipes, networks]} what="the recipes" />;
  return (
    <Page title="Cypher" lead="Ask the graph directly. Queries can only read.">
      <Console recipes={recipes.data} networks={networks.data} />
    </Page>
  );
}
