/** From a parameter's JSON Schema to a kind of control, and from what was typed to a value. */

import type { Schema, Values } from "../api/types";
import { numberOrText, split, typed } from "../lib/format";

/** Text for most controls; rows of text for a list of objects. */
export type Entry = string | Record<string, string>[];

/** The types that it may have, without null and with references followed. */
export function formsOf(schema: Schema, root: Schema): Schema[] {
  if (schema.$ref) return formsOf(root.$defs?.[schema.$ref.split("/").pop() ?? ""] ?? {}, root);
  return schema.anyOf ? schema.anyOf.flatMap((form) => formsOf(form, root)) : schema.type === "null" ? [] : [schema];
}

/** For a list of objects, the schema of one. */
export function recordOf(schema: Schema, root: Schema): Schema | undefined {
  return formsOf(formsOf(schema, root)[0]?.items ?? {}, root).find(({ properties }) => properties);
}

export function toEntry(value: unknown, schema: Schema, root: Schema): Entry {
  if (!recordOf(schema, root)) return typed(value);
  return (Array.isArray(value) ? (value as Values[]) : [{}]).map((row) =>
    Object.fromEntries(Object.entries(row).map(([name, cell]) => [name, typed(cell)])),
  );
}

/** Null for an empty entry. What makes no sense is sent as typed, and the server says why. */
export function toValue(entry: Entry, schema: Schema, root: Schema): unknown {
  if (typeof entry !== "string") {
    const properties = recordOf(schema, root)?.properties ?? {};
    const rows = entry.map((row) =>
      Object.entries(row)
        .filter(([, cell]) => cell.trim())
        .map(([name, cell]) => [name, toValue(cell, properties[name] ?? {}, root)]),
    );
    return rows.filter((row) => row.length).map(Object.fromEntries);
  }
  const given = entry.trim();
  const forms = formsOf(schema, root);
  const may = (...types: string[]) => forms.find(({ type }) => types.includes(type ?? ""));
  const list = may("array");
  if (!given) return null;
  if (may("boolean") && ["true", "false"].includes(given)) return given === "true";
  if (list && (given.includes(";") || forms.length === 1))
    return split(given).map((item) => toValue(item, list.items ?? {}, root));
  if (may("object")) {
    try {
      return JSON.parse(given);
    } catch {
      return given;
    }
  }
  return may("number", "integer") ? numberOrText(given) : given;
}
