/** A question before something that others will notice. */

import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { useAction } from "../api/hooks";
import { submitting } from "./controls";
import { Faults } from "./states";

interface Props {
  title: string;
  verb: string;
  danger?: boolean;
  act: () => Promise<unknown>;
  onClose: () => void;
  children: ComponentChildren;
}

export function Confirm({ title, verb, danger, act, onClose, children }: Props) {
  const ref = useRef<HTMLDialogElement>(null);
  const id = useId();
  const { busy, error, run } = useAction();
  useLayoutEffect(() => ref.current?.showModal(), []);
  const close = () => ref.current?.close();
  return (
    <dialog ref={ref} aria-labelledby={id} onClose={onClose}>
      <form class="stack" onSubmit={submitting(() => run(() => act().then(close)))}>
        <h2 id={id}>{title}</h2>
        {children}
        <Faults error={error} />
        <div class="row end">
          <button type="button" onClick={close}>
            Cancel
          </button>
          <button class={danger ? "danger" : "primary"} disabled={busy}>
            {verb}
          </button>
        </div>
      </form>
    </dialog>
  );
}
