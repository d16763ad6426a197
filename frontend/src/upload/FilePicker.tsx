import { FileUp, X } from "lucide-preact";
import { number } from "../lib/format";
import { Select } from "../ui/controls";
import { guessRole, stemOf, type Chosen, type Role } from "./files";

const ROLES: Record<Role, string> = {
  files: "Links, or a whole network",
  nodes: "Nodes",
  demands: "Demands",
  population: "Population",
};

export function FilePicker({
  chosen,
  roles,
  hint,
  onChange,
}: {
  chosen: Chosen[];
  roles: Role[];
  hint: string;
  onChange: (chosen: Chosen[]) => void;
}) {
  const add = (input: HTMLInputElement) => {
    const files = [...(input.files ?? [])];
    const kept = chosen.filter(({ file }) => !files.some(({ name }) => name === file.name));
    const all = [...kept.map(({ file }) => file), ...files];
    const guessed = files.map((file) => ({ file, role: guessRole(file, all) }));
    onChange([...kept, ...guessed.map((item) => (roles.includes(item.role) ? item : { ...item, role: roles[0] }))]);
    input.value = "";
  };
  return (
    <>
      <div class={chosen.length ? "drop slim" : "drop"}>
        <FileUp />
        <strong>{chosen.length ? "Add more files" : "Drop files here, or click to choose"}</strong>
        {!chosen.length && <small>{hint}</small>}
        <input type="file" multiple aria-label="Files" onChange={(event) => add(event.currentTarget)} />
      </div>
      {chosen.length > 0 && (
        <ul class="plain-list">
          {chosen.map(({ file, role }, index) => (
            <li class="row" key={file.name}>
              <span class="grow">
                <strong>{file.name}</strong> <span class="muted">{number(Math.ceil(file.size / 1000))} kB</span>
              </span>
              <Select
                aria-label={`What ${file.name} holds`}
                value={role}
                options={roles.map((name) => [name, ROLES[name]])}
                onChange={(next) =>
                  onChange(
                    chosen.map((item) => (stemOf(item.file) === stemOf(file) ? { ...item, role: next as Role } : item)),
                  )
                }
              />
              <button
                type="button"
                class="icon quiet"
                aria-label={`Remove ${file.name}`}
                onClick={() => onChange(chosen.toSpliced(index, 1))}
              >
                <X />
              </button>
            </li>
          ))}
        </ul>
      )}
    </>
  );
}
