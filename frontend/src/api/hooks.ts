/** Reading and changing the server's state from a component. */

import { createContext } from "preact";
import { useCallback, useContext, useEffect, useRef, useState } from "preact/hooks";
import { ApiError, call, everything } from "./client";
import type { Problem } from "./types";

export const Session = createContext({ problems: {} as Record<string, Problem>, mayOperate: false });
export const useSession = () => useContext(Session);

export interface Loaded<T> {
  data?: T;
  error?: Error;
  reload: () => void;
}

interface Options<T> {
  /** Milliseconds until it is read again, or false once it cannot change. */
  again?: (data: T) => number | false;
  read?: (path: string) => Promise<T>;
}

const RETRY_MS = 3000;

/** A null path reads nothing. What was read stays while the same path is read again. */
export function useGet<T>(path: string | null, options: Options<T> = {}): Loaded<T> {
  const [state, setState] = useState<{ path?: string; data?: T; error?: Error }>({});
  const [round, setRound] = useState(0);
  const latest = useRef(options);
  latest.current = options;
  useEffect(() => {
    if (path === null) return;
    let wanted = true;
    let timer = 0;
    const load = async () => {
      const { again, read } = latest.current;
      let wait: number | false;
      try {
        const data = await (read ? read(path) : call<T>("GET", path));
        if (wanted) setState({ path, data });
        wait = again?.(data) ?? false;
      } catch (error) {
        if (wanted) setState({ path, error: error as Error });
        wait = again && error instanceof ApiError && [0, 503].includes(error.status) ? RETRY_MS : false;
      }
      if (wanted && wait) timer = window.setTimeout(load, wait);
    };
    void load();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [path, round]);
  const reload = useCallback(() => setRound((count) => count + 1), []);
  return state.path === path ? { ...state, reload } : { reload };
}

export function useList<T>(path: string | null, again?: Options<T[]>["again"]): Loaded<T[]> {
  return useGet<T[]>(path, { read: everything<T>, again });
}

/** A list at once with staleness as last known, and then with staleness checked. */
export function useRechecked<T>(path: string, again?: Options<T[]>["again"]): Loaded<T[]> {
  const quick = useList<T>(`${path}${path.includes("?") ? "&" : "?"}recheck=false`);
  const checked = useList<T>(quick.data ? path : null, again);
  return checked.data ? checked : quick;
}

/** Runs something that may fail, and holds whether it is under way and why it failed. */
export function useAction() {
  const [state, setState] = useState<{ busy: boolean; error?: Error }>({ busy: false });
  const run = useCallback(async (work: () => Promise<unknown>) => {
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error: error as Error });
    }
  }, []);
  return { ...state, run };
}
