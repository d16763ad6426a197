/** A value to edit in place: Enter or leaving it saves, and Escape gives up. */

import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { text, typed } from "../lib/format";

export function Editable({
  name,
  value,
  tabbable,
  onSave,
}: {
  name: string;
  value: unknown;
  tabbable: boolean;
  onSave: (typed: string) => void;
}) {
  const [editing, setEditing] = useState(false);
  const input = useRef<HTMLInputElement>(null);
  const button = useRef<HTMLButtonElement>(null);
  const endedBy = useRef("");
  useLayoutEffect(() => {
    if (editing) {
      endedBy.current = "";
      input.current?.focus();
      input.current?.select();
    } else if (endedBy.current) button.current?.focus();
  }, [editing]);
  if (!editing)
    return (
      <button
        ref={button}
        class="editable"
        tabIndex={tabbable ? 0 : -1}
        aria-label={`Edit ${name}: ${typed(value)}`}
        onClick={() => setEditing(true)}
      >
        {text(value, undefined, true)}
      </button>
    );
  return (
    <input
      ref={input}
      class="editing"
      aria-label={name}
      defaultValue={typed(value)}
      onKeyDown={(event) => {
        if (event.key !== "Enter" && event.key !== "Escape") return;
        event.preventDefault();
        endedBy.current = event.key;
        event.currentTarget.blur();
      }}
      onBlur={({ currentTarget }) => {
        if (endedBy.current !== "Escape" && currentTarget.value !== typed(value)) onSave(currentTarget.value);
        setEditing(false);
      }}
    />
  );
}
