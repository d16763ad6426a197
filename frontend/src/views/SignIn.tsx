import { useState } from "preact/hooks";
import { call, setToken } from "../api/client";
import { useAction } from "../api/hooks";
import type { Access } from "../api/types";
import { Field, Input, submitting } from "../ui/controls";
import { Faults } from "../ui/states";

export function SignIn({ onDone }: { onDone: () => void }) {
  const [token, setTyped] = useState("");
  const { busy, error, run } = useAction();
  const signIn = async () => {
    setToken(/^[ -~]+$/.test(token.trim()) ? token.trim() : null); // Nothing else can go in a header.
    if ((await call<Access>("GET", "access")).role) return onDone();
    setToken(null);
    throw new Error("This server does not know that token. Check it, and try again.");
  };
  return (
    <form class="card sign-in stack" onSubmit={submitting(() => run(signIn))}>
      <h1>Sign in</h1>
      <Field
        name="Token"
        hint="Whoever runs this server has one token to view plans and one to change them. It is kept until you close this tab."
      >
        <Input type="password" required value={token} onChange={setTyped} />
      </Field>
      <Faults error={error} />
      <button class="primary" disabled={busy}>
        Sign in
      </button>
    </form>
  );
}
