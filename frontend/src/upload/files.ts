/** The files chosen for an upload, and how to read them. */

import { filledIn, type ByAttribute } from "../ui/Pairs";
import { numberOrText } from "../lib/format";

/** The form field that a file is sent in. */
export type Role = "files" | "nodes" | "demands" | "population";
export interface Chosen {
  file: File;
  role: Role;
}

export const NO_OPTIONS = {
  mapping: {} as ByAttribute,
  defaults: {} as ByAttribute,
  units: {} as ByAttribute,
  directed: "",
  header: "",
  separator: "",
  decimal: "",
  encoding: "",
  sheet: "",
  day_first: "",
  layer: "",
  crs: "",
  snap: "",
  population_column: "",
  within: "",
  accident_rate: "",
  complete: false,
  split: false,
  keep_restrictions: false,
};
export type Options = typeof NO_OPTIONS;

export function guessRole({ name }: File, all: File[]): Role {
  if (all.some((file) => file.name === "link.csv") && /^(node|demand)\.csv$/.test(name)) return "files"; // GMNS
  if (/^(params|units)\.json$|link|edge/i.test(name)) return "files";
  if (/population|census|residents|(^|[^a-z])pop([^a-z]|$)/i.test(name)) return "population";
  return /demand|trips|shipment|traffic/i.test(name)
    ? "demands"
    : /node|sites|routers|places/i.test(name)
      ? "nodes"
      : "files";
}

/** A shapefile is several files of one name, which play one part. */
export const stemOf = ({ name }: File) => /^(.*)\.(shp|shx|dbf|prj|cpg)$/i.exec(name)?.[1] ?? name;

export function formOf(chosen: Chosen[], options: Options): FormData {
  const form = new FormData();
  for (const { file, role } of chosen) form.append(role, file);
  const { mapping, defaults, units, directed, header, day_first, population_column, within, ...rest } = options;
  const people = chosen.some(({ role }) => role === "population") ? { population_column, within } : {};
  const flag = (choice: string) => (choice ? choice === "true" : null);
  form.append(
    "options",
    JSON.stringify({
      ...Object.fromEntries(Object.entries({ ...rest, ...people }).filter(([, value]) => value)),
      mapping: filledIn(mapping),
      units: filledIn(units),
      defaults: Object.fromEntries(
        Object.entries(filledIn(defaults)).map(([key, value]) => [key, numberOrText(value)]),
      ),
      directed: flag(directed),
      header: flag(header),
      day_first: flag(day_first),
    }),
  );
  return form;
}
