/** Light or dark: the system's choice until the user makes one. */

import { useEffect, useState } from "preact/hooks";

const KEY = "netwright.theme";
const CHANGED = "netwright:theme";
const system = matchMedia("(prefers-color-scheme: dark)");
const current = () => localStorage.getItem(KEY) ?? (system.matches ? "dark" : "light");

function apply() {
  document.documentElement.dataset.theme = current();
  dispatchEvent(new Event(CHANGED));
}
apply();
system.addEventListener("change", apply);

export function toggleTheme() {
  localStorage.setItem(KEY, current() === "dark" ? "light" : "dark");
  apply();
}

export function useTheme(): string {
  const [theme, setTheme] = useState(current);
  useEffect(() => {
    const update = () => setTheme(current());
    addEventListener(CHANGED, update);
    return () => removeEventListener(CHANGED, update);
  }, []);
  return theme;
}

/** The colours of drawings; styles/tokens.css gives each a value for either theme. */
export const TONES = [
  "blue",
  "amber",
  "teal",
  "rose",
  "violet",
  "sky",
  "slate",
  "faint",
  "ink",
  "surface",
  "land",
  "water",
  "border",
] as const;
export type Tone = (typeof TONES)[number];
export const colour = (tone: Tone) => `var(--${tone})`;

export function palette(): Record<Tone, string> {
  const style = getComputedStyle(document.documentElement);
  return Object.fromEntries(TONES.map((tone) => [tone, style.getPropertyValue(`--${tone}`)])) as Record<Tone, string>;
}
