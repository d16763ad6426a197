/** The address is the page's state: links are plain anchors, followed without a reload. */

import { useEffect, useState } from "preact/hooks";

const MOVED = "netwright:moved";
const here = () => location.pathname + location.search;

export function navigate(to: string, { replace = false } = {}) {
  if (replace) history.replaceState(null, "", to);
  else {
    history.pushState(null, "", to);
    scrollTo(0, 0);
  }
  dispatchEvent(new Event(MOVED));
}

export function useAddress(): URL {
  const [, setAddress] = useState(here);
  useEffect(() => {
    const update = () => setAddress(here());
    const events = [MOVED, "popstate"];
    events.forEach((name) => addEventListener(name, update));
    return () => events.forEach((name) => removeEventListener(name, update));
  }, []);
  return new URL(location.href);
}

export function setQuery(name: string, value: string | null) {
  const address = new URL(location.href);
  if (value === null) address.searchParams.delete(name);
  else address.searchParams.set(name, value);
  navigate(address.pathname + address.search, { replace: true });
}

export const useQuery = (name: string) => useAddress().searchParams.get(name);

export function followLink(event: MouseEvent) {
  const link = (event.target as Element).closest("a");
  const special = event.button !== 0 || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey;
  if (!link || special || link.target || link.download || link.hash || link.origin !== location.origin) return;
  event.preventDefault();
  navigate(link.pathname + link.search);
}

/** The values of the pattern's `*` parts, or null if the path does not fit. */
export function match(pattern: string, path: string): string[] | null {
  const found = new RegExp(`^${pattern.replaceAll("*", "([^/]+)")}/?$`).exec(path);
  try {
    return found && found.slice(1).map(decodeURIComponent);
  } catch {
    return null;
  }
}
