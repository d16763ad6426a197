/** Form controls. */

import { ChevronDown } from "lucide-preact";
import { cloneElement, type ComponentChildren, type VNode } from "preact";
import { useEffect, useId, useRef, useState } from "preact/hooks";

export function Field({
  name,
  hint,
  wide,
  children,
}: {
  name: string;
  hint?: string;
  wide?: boolean;
  children: VNode;
}) {
  const id = useId();
  return (
    <div class={wide ? "field wide" : "field"}>
      <label for={id}>{name}</label>
      {cloneElement(children, { id, "aria-describedby": hint && `${id}-hint` })}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

interface Control {
  value: string;
  onChange: (value: string) => void;
  id?: string;
  "aria-label"?: string;
  required?: boolean;
  disabled?: boolean;
}

export function Input({
  onChange,
  suggestions,
  ...rest
}: Control & { placeholder?: string; type?: "text" | "date" | "password" | "search"; suggestions?: string[] }) {
  const list = useId();
  return (
    <>
      <input
        {...(rest as object)}
        autocomplete="off"
        spellcheck={false}
        list={suggestions && list}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
      {suggestions && (
        <datalist id={list}>
          {suggestions.map((value) => (
            <option value={value} />
          ))}
        </datalist>
      )}
    </>
  );
}

export type Option = string | [value: string, words: string];

export function Select({ onChange, options, ...rest }: Control & { options: Option[] }) {
  return (
    <select {...rest} onChange={(event) => onChange(event.currentTarget.value)}>
      {options.map((option) =>
        typeof option === "string" ? (
          <option value={option}>{option}</option>
        ) : (
          <option value={option[0]}>{option[1]}</option>
        ),
      )}
    </select>
  );
}

export function Check({
  checked,
  onChange,
  hint,
  children,
}: {
  checked: boolean;
  onChange: (checked: boolean) => void;
  hint?: string;
  children: ComponentChildren;
}) {
  return (
    <label class="check">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.currentTarget.checked)} />
      <span>
        {children}
        {hint && <small>{hint}</small>}
      </span>
    </label>
  );
}

export function Segments<T extends string>({
  name,
  value,
  options,
  onChange,
}: {
  name: string;
  value: T;
  options: [T, string][];
  onChange: (value: T) => void;
}) {
  return (
    <div class="segments" role="group" aria-label={name}>
      {options.map(([option, words]) => (
        <button type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {words}
        </button>
      ))}
    </div>
  );
}

export function Menu({ title, items }: { title: ComponentChildren; items: [words: string, act: () => void][] }) {
  const [open, setOpen] = useState(false);
  const ref = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const leave = (event: Event) => ref.current?.contains(event.target as Node) || setOpen(false);
    const events = open ? ["pointerdown", "focusin"] : [];
    events.forEach((name) => addEventListener(name, leave));
    return () => events.forEach((name) => removeEventListener(name, leave));
  }, [open]);
  const close = () => {
    setOpen(false);
    ref.current?.querySelector("button")?.focus();
  };
  return (
    <div class="menu" ref={ref} onKeyDown={(event) => event.key === "Escape" && close()}>
      <button aria-expanded={open} onClick={() => setOpen(!open)}>
        {title}
        <ChevronDown />
      </button>
      {open && (
        <div class="menu-items">
          {items.map(([words, act]) => (
            <button
              onClick={() => {
                close();
                act();
              }}
            >
              {words}
            </button>
          ))}
        </div>
      )}
    </div>
  );
}

/** A submit handler that keeps the browser on the page. */
export const submitting = (act: () => unknown) => (event: Event) => {
  event.preventDefault();
  act();
};
