/** From files to a stored network, showing what was read before anything is kept. */

import { useEffect, useMemo, useState } from "preact/hooks";
import { call, url } from "../api/client";
import { useAction, useSession } from "../api/hooks";
import type { Message, Report, Warned } from "../api/types";
import { worded } from "../lib/format";
import { navigate, useQuery } from "../lib/router";
import { useSettled } from "../lib/settled";
import { Check, Field, Input, submitting } from "../ui/controls";
import { Card, Page } from "../ui/Page";
import { Faults, Messages } from "../ui/states";
import { FilePicker } from "../upload/FilePicker";
import { formOf, NO_OPTIONS, type Chosen } from "../upload/files";
import { MapOptions } from "../upload/MapOptions";
import { Readiness, Reading, ReadingOptions } from "../upload/Reading";

/** After a fault, the last good report stays, so that the choice which caused it can be undone. */
function useInspection(form: FormData | null) {
  const settled = useSettled(form);
  const [state, setState] = useState<{ of?: FormData; report?: Report; error?: Error }>({});
  useEffect(() => {
    if (!settled) return setState({});
    let wanted = true;
    call<Report>("POST", "inspect", settled).then(
      (report) => wanted && setState({ of: settled, report }),
      (error: Error) => wanted && setState(({ report }) => ({ of: settled, report, error })),
    );
    return () => {
      wanted = false;
    };
  }, [settled]);
  return { ...state, reading: form !== null && state.of !== form };
}

export function Upload() {
  const { mayOperate } = useSession();
  const replacing = useQuery("replace");
  const [chosen, setChosen] = useState<Chosen[]>([]);
  const [options, setOptions] = useState(NO_OPTIONS);
  const [typedName, setName] = useState(replacing);
  const form = useMemo(() => (chosen.length ? formOf(chosen, options) : null), [chosen, options]);
  const { report, error, reading } = useInspection(form);
  const people = chosen.some(({ role }) => role === "population");
  const mapped = chosen.some(({ file }) => /\.(shp|gpkg|geojson|osm|pbf|zip)$/i.test(file.name));
  const storing = useAction();
  const [news, setNews] = useState<string[]>([]);
  const name =
    typedName ??
    (chosen.find(({ role }) => role === "files") ?? chosen.at(0))?.file.name
      .replace(/\..*/, "")
      .replace(/[^\w-]+/g, "-")
      .toLowerCase() ??
    "";
  const address = url`/networks/${name.trim()}`;
  const store = async () => {
    const reply = await call<Warned>("PUT", url`networks/${name.trim()}?replace=${name === replacing}`, form);
    // Only storing can tell what became of the pins, the plans and the defaults that were there.
    const seen = new Set(report?.warning_parts.map(worded));
    const unseen = reply.warning_parts.map(worded).filter((warning) => !seen.has(warning));
    if (unseen.length) setNews(unseen);
    else navigate(address);
  };
  if (news.length)
    return (
      <Page narrow title={`${name} is stored`} trail={[["Networks", "/"]]}>
        <Messages mood="warning" messages={news} />
        <div class="row end">
          <a class="button primary" href={address}>
            Open the network
          </a>
        </div>
      </Page>
    );
  return (
    <Page
      narrow
      title={replacing ? `Replace ${replacing}` : "Upload a network"}
      trail={[["Networks", "/"]]}
      lead={`Nothing is stored until you have seen what was read.${replacing ? " Its plans and pins stay." : ""}`}
    >
      <Card>
        <FilePicker
          chosen={chosen}
          roles={["files", "nodes", "demands", "population"]}
          hint="A table of links or a map, with nodes, demands and a population if you have them: CSV, Excel, shapefile, GeoPackage, GeoJSON, OpenStreetMap and more."
          onChange={setChosen}
        />
      </Card>
      {form && (
        <>
          <Faults error={error} />
          {report && !error && <Messages mood="warning" messages={report.warning_parts} />}
          {report && <Reading report={report} options={options} onChange={setOptions} />}
          <ReadingOptions options={options} onChange={setOptions} open={Boolean(error)} />
          <MapOptions options={options} onChange={setOptions} open={people || mapped} people={people} />
          {report && !error && <Readiness report={report} />}
          <form class="dock" onSubmit={submitting(() => storing.run(store))}>
            <Faults error={storing.error} />
            <div class="row inline-field">
              <Field name="Name">
                <Input required value={name} onChange={setName} />
              </Field>
              <small class="grow" role="status">
                {reading ? "Reading…" : error ? "Put the faults above right first." : ""}
              </small>
              <button class="primary" disabled={!mayOperate || reading || Boolean(error) || storing.busy}>
                {storing.busy ? "Storing…" : "Store the network"}
              </button>
            </div>
          </form>
        </>
      )}
    </Page>
  );
}

export function AddData({ name }: { name: string }) {
  const [chosen, setChosen] = useState<Chosen[]>([]);
  const [options, setOptions] = useState(NO_OPTIONS);
  const [add, setAdd] = useState(false);
  const [warnings, setWarnings] = useState<Message[]>([]);
  const { busy, error, run } = useAction();
  const back = url`/networks/${name}`;
  const store = async () => {
    const reply = await call<Warned>("POST", url`networks/${name}/data?add=${add}`, formOf(chosen, options));
    if (!reply.warning_parts.length) return navigate(back);
    setChosen([]);
    setWarnings(["Stored.", ...reply.warning_parts]);
  };
  return (
    <Page
      narrow
      title="Add demands or node data"
      trail={[
        ["Networks", "/"],
        [name, back],
      ]}
    >
      <Messages mood="info" messages={warnings} />
      <Card>
        <FilePicker
          chosen={chosen}
          roles={["demands", "nodes"]}
          hint="A table of demands with source, target (or their coordinates) and volume, or of nodes by id."
          onChange={setChosen}
        />
        <Check checked={add} onChange={setAdd} hint="Otherwise the new demands take their place.">
          Keep the demands that it has
        </Check>
      </Card>
      <ReadingOptions options={options} onChange={setOptions} open={Boolean(error)} />
      <Faults error={error} />
      <div class="row end">
        <a class="button" href={back}>
          Back to the network
        </a>
        <button class="primary" disabled={!chosen.length || busy} onClick={() => run(store)}>
          Store the data
        </button>
      </div>
    </Page>
  );
}
