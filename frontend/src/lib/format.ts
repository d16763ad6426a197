/** Numbers, times and values in words. */

import type { Message, Readiness } from "../api/types";

const LOCALE = "en-GB";
const WHOLE = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 0 });
const DIGITS = new Intl.NumberFormat(LOCALE, { maximumSignificantDigits: 4 });
const EXACT = new Intl.NumberFormat(LOCALE, { maximumSignificantDigits: 15 });
const SHORT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });

export const NOTHING = "–";

export function number(value: number): string {
  if (value !== 0 && Math.abs(value) < 1e-4) return value.toExponential(2);
  return (Math.abs(value) >= 1000 ? WHOLE : DIGITS).format(value + 0);
}

export const short = (value: number) => (Math.abs(value) >= 1e5 ? SHORT.format(value) : number(value));
export const signed = (value: number, unit?: string) => (value < 0 ? "−" : "+") + amount(Math.abs(value), unit);
export const count = (n: number, noun: string) => `${WHOLE.format(n)} ${noun}${n === 1 ? "" : "s"}`;
export const capital = (words: string) => words.charAt(0).toUpperCase() + words.slice(1);
export const label = (key: string) => capital(key.replaceAll("_", " ").replace("utilization", "utilisation"));

export function percent(share: number): string {
  const value = 100 * share;
  return `${number(Math.abs(value) < 1 ? Number(value.toPrecision(2)) : Number(value.toFixed(1)))}%`;
}

/** The unit of a share from 0 to 1, which is shown as a percentage. */
export const SHARE = "share";

export function amount(value: number, unit?: string): string {
  if (unit === SHARE) return percent(value);
  if (unit === "%") return percent(value / 100);
  const [, currency, scale] = /^([A-Z]{0,2}[$€£¥])( ?(?:k|m|M|bn|thousand|million|billion))?$/.exec(unit ?? "") ?? [];
  if (currency) return currency + number(value) + (scale ?? "");
  return unit ? `${number(value)} ${unit}` : number(value);
}

/** Any value from the API. Without a unit, `exact` keeps every digit that was stored. */
export function text(value: unknown, unit?: string, exact = false): string {
  if (value === null || value === undefined) return NOTHING;
  if (typeof value === "number") return exact ? EXACT.format(value) : amount(value, unit);
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (Array.isArray(value)) return value.map((item) => text(item, unit, exact)).join(", ") || NOTHING;
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

/** A value as somebody would type it. */
export function typed(value: unknown): string {
  if (value === null || value === undefined) return "";
  if (Array.isArray(value) && value.every((item) => typeof item !== "object")) return value.join("; ");
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

export const split = (list: string) =>
  list
    .split(";")
    .map((item) => item.trim())
    .filter(Boolean);

/** A number if the text is plainly one; otherwise the text, for the server to judge. */
export const numberOrText = (given: string) =>
  /^\s*-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?\s*$/i.test(given) ? Number(given) : given;

export function moment(iso: string, timeZone?: string): string {
  return new Date(iso).toLocaleString(LOCALE, {
    day: "numeric",
    month: "short",
    year: "numeric",
    hour: "2-digit",
    minute: "2-digit",
    timeZone,
  });
}

export function day(
  date: Date | string,
  parts: Intl.DateTimeFormatOptions = { day: "numeric", month: "short", year: "numeric" },
): string {
  return new Date(date).toLocaleDateString(LOCALE, { ...parts, timeZone: "UTC" });
}

export function fromNow(iso: string): string {
  const seconds = (new Date(iso).getTime() - Date.now()) / 1000;
  const steps = [
    ["year", 31_557_600],
    ["month", 2_629_800],
    ["day", 86_400],
    ["hour", 3600],
    ["minute", 60],
  ] as const;
  const step = steps.find(([, size]) => Math.abs(seconds) >= size);
  if (!step) return seconds > 0 ? "in under a minute" : "just now";
  return new Intl.RelativeTimeFormat(LOCALE).format(Math.round(seconds / step[1]), step[0]);
}

export const duration = (seconds: number) =>
  seconds < 120 ? `${number(Number(seconds.toPrecision(2)))} s` : `${Math.round(seconds / 60)} min`;

/** A message for the page, where the command line's flags are no help. Plain text is shown whole. */
export function worded(message: Message): string {
  if (typeof message === "string") return message;
  const { option, fact, detail, advice } = message;
  return [option ? capital(fact) : fact, detail, advice].filter(Boolean).join(" ");
}

/** What a network lacks for a problem, without the parameters, which the form for a plan asks for. */
export const dataLacking = (state?: Readiness[string]) => (state?.lack_parts ?? []).filter((lack) => !lack.parameter);

/** A few names in a sentence, and a count of the rest. */
export function listed(names: string[]): string {
  const all = [...new Set(names)];
  return new Intl.ListFormat(LOCALE).format(all.length > 4 ? [...all.slice(0, 3), `${all.length - 3} more`] : all);
}
