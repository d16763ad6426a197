/** Calls to the API, with the token if there is one. */

import { worded } from "../lib/format";
import type { MessageParts } from "./types";

const TOKEN = "netwright.token";
export const SIGNED_OUT = "netwright:signed-out";

export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly faults: string[],
  ) {
    super(faults.join(" "));
  }
}

/** The token lasts as long as the tab. */
export function setToken(token: string | null) {
  if (token === null) sessionStorage.removeItem(TOKEN);
  else sessionStorage.setItem(TOKEN, token);
}

/** A template tag that escapes each value as a part of an address. */
export function url(parts: TemplateStringsArray, ...values: (string | number | boolean)[]): string {
  return String.raw(parts, ...values.map(encodeURIComponent));
}

export async function send(method: string, path: string, body?: unknown): Promise<Response> {
  const token = sessionStorage.getItem(TOKEN);
  const headers: Record<string, string> = token ? { Authorization: `Bearer ${token}` } : {};
  const asJson = body !== undefined && !(body instanceof FormData);
  if (asJson) headers["Content-Type"] = "application/json";
  const reply = await fetch(`/api/v1/${path}`, { method, headers, body: asJson ? JSON.stringify(body) : body }).catch(
    () => {
      throw new ApiError(0, ["The server does not answer. Check that Netwright is still running, then try again."]);
    },
  );
  if (reply.ok) return reply;
  if (reply.status === 401) dispatchEvent(new Event(SIGNED_OUT));
  const said: { error?: string; faults?: string[]; fault_parts?: MessageParts[] } = await reply
    .json()
    .catch(() => ({}));
  const faults = (said.fault_parts ?? said.faults ?? []).map(worded);
  throw new ApiError(
    reply.status,
    faults.length ? faults : [said.error ?? `The server answered ${reply.status}. Try again.`],
  );
}

export async function call<T>(method: string, path: string, body?: unknown): Promise<T> {
  const reply = await send(method, path, body);
  return reply.status === 204 ? (undefined as T) : reply.json();
}

/** Every item of a list, however many pages it takes. */
export async function everything<T>(path: string): Promise<T[]> {
  const items: T[] = [];
  for (;;) {
    const page = await call<T[]>("GET", `${path}${path.includes("?") ? "&" : "?"}limit=1000&offset=${items.length}`);
    items.push(...page);
    if (page.length < 1000) return items;
  }
}
