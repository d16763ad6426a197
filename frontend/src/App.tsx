/** The shell: who may do what, the bar at the top, and the view for the address. */

import { LogOut, Moon, Sun } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useErrorBoundary, useMemo, useRef } from "preact/hooks";
import { setToken, SIGNED_OUT } from "./api/client";
import { Session, useGet } from "./api/hooks";
import type { Access, Problem } from "./api/types";
import { useAddress } from "./lib/router";
import { toggleTheme, useTheme } from "./lib/theme";
import logo from "./logo.svg";
import { resolve, SECTIONS } from "./routes";
import { Badge, Empty, Waiting } from "./ui/states";
import { SignIn } from "./views/SignIn";

function Guarded({ children }: { children: ComponentChildren }) {
  const [error] = useErrorBoundary((caught) => console.error(caught));
  if (!error) return <>{children}</>;
  return (
    <Empty
      title="This view could not be drawn"
      action={<button onClick={() => location.reload()}>Reload the page</button>}
    >
      {String(error)}
    </Empty>
  );
}

export function App() {
  const { pathname } = useAddress();
  const theme = useTheme();
  const access = useGet<Access>("access");
  const role = access.data?.role;
  const problems = useGet<Record<string, Problem>>(role ? "problems" : null);
  const session = useMemo(
    () => ({ problems: problems.data ?? {}, mayOperate: role === "operate" }),
    [problems.data, role],
  );
  const { reload } = access;
  useEffect(() => {
    addEventListener(SIGNED_OUT, reload);
    return () => removeEventListener(SIGNED_OUT, reload);
  }, [reload]);

  // A new view takes the keyboard's focus, as a new page would.
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    const element = main.current;
    return () => element?.focus({ preventScroll: true });
  }, [pathname]);

  const { section, view } = resolve(pathname);
  let content = <Waiting on={[access, problems]} what="Netwright" />;
  if (role === null) content = <SignIn onDone={reload} />;
  else if (problems.data) content = <Guarded key={pathname}>{view}</Guarded>;

  return (
    <Session.Provider value={session}>
      <a class="skip" href="#view">
        Skip to the content
      </a>
      <header class="top">
        <a class="brand" href="/">
          <img src={logo} alt="" width={24} height={24} />
          Netwright
        </a>
        <nav aria-label="Sections">
          {role &&
            SECTIONS.map(([name, href]) => (
              <a href={href} aria-current={name === section ? "page" : undefined}>
                {name}
              </a>
            ))}
        </nav>
        {role === "view" && <Badge title="Sign in with the token to operate to make changes.">View only</Badge>}
        <button
          class="icon quiet"
          aria-label={`Switch to ${theme === "dark" ? "light" : "dark"} colours`}
          onClick={toggleTheme}
        >
          {theme === "dark" ? <Sun /> : <Moon />}
        </button>
        {role && access.data?.tokens && (
          <button
            class="quiet"
            onClick={() => {
              setToken(null);
              reload();
            }}
          >
            <LogOut />
            Sign out
          </button>
        )}
      </header>
      <main ref={main} id="view" tabIndex={-1}>
        {content}
      </main>
    </Session.Provider>
  );
}
