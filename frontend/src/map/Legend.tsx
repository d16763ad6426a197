import { colour } from "../lib/theme";
import type { LegendEntry, LinkLook, NodeLook } from "./scene";
import { dashesOf, MARKS, shapeOf } from "./signs";

function Sample({ look }: { look: LinkLook | NodeLook }) {
  if ("size" in look) {
    const hollow = look.shape === "ring";
    return (
      <svg width={14} height={14} viewBox="-7 -7 14 14" aria-hidden>
        {look.halo && <circle r={9} fill={colour(look.halo)} opacity={0.3} />}
        <path
          d={shapeOf({ ...look, size: hollow ? 4 : 4.5 })}
          fill={colour(hollow ? "surface" : look.tone)}
          stroke={hollow ? colour(look.tone) : "none"}
          stroke-width={1.5}
        />
      </svg>
    );
  }
  return (
    <svg width={24} height={14} viewBox="-12 -7 24 14" stroke-linecap="round" aria-hidden>
      {look.halo && <path d="M-8 0H8" stroke={colour(look.halo)} stroke-width={11} opacity={0.28} />}
      <path
        d="M-10 0H10"
        stroke={colour(look.tone)}
        stroke-width={look.width}
        stroke-dasharray={dashesOf(look).join(" ")}
      />
      {look.mark && <path d={MARKS[look.mark]} stroke={colour("rose")} stroke-width={2.2} transform="scale(0.85)" />}
    </svg>
  );
}

export function Legend({ entries }: { entries: LegendEntry[] }) {
  return (
    <ul class="legend" aria-label="Legend">
      {entries.map(([words, look]) => (
        <li>
          {look && <Sample look={look} />}
          {words}
        </li>
      ))}
    </ul>
  );
}
