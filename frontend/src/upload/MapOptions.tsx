/** How to make a network of a map's lines, and how to work out the risk of dangerous goods on it. */

import { Check, Field, Input } from "../ui/controls";
import type { Options } from "./files";

type Typed = "layer" | "crs" | "snap" | "population_column" | "within" | "accident_rate";

export function MapOptions({
  options,
  onChange,
  open,
  people,
}: {
  options: Options;
  onChange: (options: Options) => void;
  open: boolean;
  /** Whether a population is among the files. */
  people: boolean;
}) {
  const bind = (key: Typed) => ({
    value: options[key],
    onChange: (value: string) => onChange({ ...options, [key]: value }),
  });
  const tick = (key: "split" | "keep_restrictions") => ({
    checked: options[key],
    onChange: (checked: boolean) => onChange({ ...options, [key]: checked }),
  });
  return (
    <details class="card" open={open || undefined}>
      <summary>
        How to read a map<small>Layers, junctions, and the risk of dangerous goods</small>
      </summary>
      <div class="card-body">
        <div class="fields">
          <Field name="Layer" hint="In OpenStreetMap: roads or railways.">
            <Input placeholder="work it out" {...bind("layer")} />
          </Field>
          <Field name="Coordinate system" hint="For files that name none, such as EPSG:25832.">
            <Input placeholder="as the file says" {...bind("crs")} />
          </Field>
          <Field name="Snap ends within (m)" hint="Joins a line's end to an end or a line this near.">
            <Input {...bind("snap")} />
          </Field>
          <Check {...tick("split")} hint="At a shared vertex, or where one ends on another.">
            Split lines where they meet
          </Check>
        </div>
        <div class="fields">
          <Field name="Accidents per km" hint="Gives each link its probability, such as 0.000001.">
            <Input {...bind("accident_rate")} />
          </Field>
          <Field
            name="Count people within (m)"
            hint={people ? "Gives each link its consequence." : "Add a file of the population first."}
          >
            <Input disabled={!people} {...bind("within")} />
          </Field>
          <Field name="Column of people">
            <Input placeholder="population" disabled={!people} {...bind("population_column")} />
          </Field>
          <Check {...tick("keep_restrictions")} hint="Pins closed the links where it bans dangerous goods.">
            Keep the map's restrictions
          </Check>
        </div>
      </div>
    </details>
  );
}
