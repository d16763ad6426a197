/** The files chosen for an upload, and how to read them. */

import { filledIn, type ByAttribute } from "../ui/Pairs";
import { numberOrText } from "../lib/format";

/** The form field that a file is sent in. */
export type Role = "files" | "nodes" | "demands";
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
  complete: false,
};
export type Options = typeof NO_OPTIONS;

export function guessRole({ name }: File): Role {
  if (/^params\.json$|^units\.json$|link|edge/i.test(name)) return "files";
  return /demand|trips|shipment|traffic/i.test(name) ? "demands" : /node|sites/i.test(name) ? "nodes" : "files";
}

export function formOf(chosen: Chosen[], options: Options): FormData {
  const form = new FormData();
  for (const { file, role } of chosen) form.append(role, file);
  const { mapping, defaults, units, directed, header, complete, ...words } = options;
  const flag = (choice: string) => (choice ? choice === "true" : null);
  form.append(
    "options",
    JSON.stringify({
      ...Object.fromEntries(Object.entries(words).filter(([, value]) => value)),
      mapping: filledIn(mapping),
      units: filledIn(units),
      defaults: Object.fromEntries(
        Object.entries(filledIn(defaults)).map(([key, value]) => [key, numberOrText(value)]),
      ),
      directed: flag(directed),
      header: flag(header),
      complete,
    }),
  );
  return form;
}
