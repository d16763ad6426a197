/** Handing files to the user. */

import { send } from "../api/client";
import { typed } from "./format";

export function save(content: Blob, name: string) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(content), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Through fetch, since a plain link could not carry the token. */
export async function download(path: string, name: string) {
  save(await (await send("GET", path)).blob(), name);
}

/** Text that a spreadsheet would run as a formula gets an apostrophe in front. */
export function saveCsv(rows: unknown[][], name: string) {
  const cell = (value: unknown) => {
    const written = typed(value);
    const safe = typeof value !== "number" && /^\s*[=+\-@]|^[\t\r]/.test(written) ? `'${written}` : written;
    return /[",;\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  const lines = rows.map((row) => `${row.map(cell).join(",")}\r\n`);
  save(new Blob(["\ufeff", ...lines], { type: "text/csv" }), `${name}.csv`);
}
