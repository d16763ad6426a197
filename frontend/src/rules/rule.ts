/** A rule as the API has it, and as the form holds it. */

import type { Kind, Values } from "../api/types";
import { numberOrText, typed } from "../lib/format";

export interface Rule {
  name?: string;
  count: string;
  where?: Record<string, unknown>;
  per?: string;
  weight?: string;
  at_least?: number | string;
  at_most?: number | string;
}

export interface RuleOptions {
  rules: Rule[];
  /** The network's other defaults, as this problem takes them. */
  params: Values;
  attributes: Partial<Record<Kind, Record<string, { values: string[]; numeric: boolean } | undefined>>>;
}

export interface Fields extends Record<"name" | "count" | "per" | "weight" | "at_least" | "at_most", string> {
  where: Record<string, string[]>;
}

/** A rule that was given as one line stays one line. */
export type RuleEntry = Fields | string;

export function toEntry(rule: Rule | string): RuleEntry {
  if (typeof rule === "string") return rule;
  const where = Object.entries(rule.where ?? {}).map(([name, values]) => [name, [values].flat().map(typed)]);
  return {
    name: typed(rule.name),
    count: rule.count,
    where: Object.fromEntries(where),
    per: typed(rule.per),
    weight: typed(rule.weight),
    at_least: typed(rule.at_least),
    at_most: typed(rule.at_most),
  };
}

export function toRule(entry: RuleEntry): unknown {
  if (typeof entry === "string") return entry;
  const { where, at_least, at_most, ...names } = entry;
  const given = { ...names, at_least: numberOrText(at_least), at_most: numberOrText(at_most) };
  const wanted = Object.entries(where).map(([name, values]) => [name, values.length === 1 ? values[0] : values]);
  return {
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== "")),
    where: Object.fromEntries(wanted),
  };
}

/** What a sweep can vary, as its key and in words. */
export const limitsOf = (entries: RuleEntry[]) =>
  entries.flatMap((entry, index): [string, string][] =>
    typeof entry === "string"
      ? [[`rules.${index + 1}`, `Limit of rule ${index + 1}`]]
      : (["at_least", "at_most"] as const)
          .filter((end) => entry[end])
          .map((end) => [
            `rules.${entry.name || index + 1}.${end}`,
            `${entry.name || `Rule ${index + 1}`}: ${end.replace("_", " ")}`,
          ]),
  );
