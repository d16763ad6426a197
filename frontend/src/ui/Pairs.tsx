/** A list of attribute and value, to add to and take from. */

import { X } from "lucide-preact";
import type { Problem } from "../api/types";
import { Input, Select } from "./controls";

export type ByAttribute = Record<string, string>;

/** Each KIND.ATTRIBUTE that one of these problems reads. */
export const attributeKeys = (problems: Problem[]) =>
  [
    ...new Set(
      problems.flatMap(({ attributes }) =>
        attributes.filter(({ name }) => !name.endsWith("*")).map(({ kind, name }) => `${kind}.${name}`),
      ),
    ),
  ].sort();

export const filledIn = (pairs: ByAttribute) =>
  Object.fromEntries(Object.entries(pairs).filter(([, value]) => value.trim()));

const inWords = (key: string) => key.replace(".", ": ").replaceAll("_", " ");

interface Props {
  name: string;
  hint: string;
  placeholder: string;
  keys: string[];
  pairs: ByAttribute;
  onChange: (pairs: ByAttribute) => void;
}

export function Pairs({ name, hint, placeholder, keys, pairs, onChange }: Props) {
  return (
    <div class="field pairs" role="group" aria-label={name}>
      <label>{name}</label>
      {Object.entries(pairs).map(([key, value]) => (
        <div class="row" key={key}>
          <span class="grow">{inWords(key)}</span>
          <Input
            aria-label={inWords(key)}
            placeholder={placeholder}
            value={value}
            onChange={(typed) => onChange({ ...pairs, [key]: typed })}
          />
          <button
            type="button"
            class="icon quiet"
            aria-label={`Remove ${inWords(key)}`}
            onClick={() => onChange(Object.fromEntries(Object.entries(pairs).filter(([other]) => other !== key)))}
          >
            <X />
          </button>
        </div>
      ))}
      <Select
        aria-label={name}
        value=""
        options={[
          ["", "Choose an attribute…"],
          ...keys.filter((key) => !(key in pairs)).map((key): [string, string] => [key, inWords(key)]),
        ]}
        onChange={(key) => onChange({ ...pairs, [key]: "" })}
      />
      <small>{hint}</small>
    </div>
  );
}
