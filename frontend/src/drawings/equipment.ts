/** The card on each link: the larger, the wider. */

import { amount, SHARE } from "../lib/format";
import type { Tone } from "../lib/theme";
import { FAINT_LINK, widthFor, type LinkLook } from "../map/scene";
import { focusOnRoute, type Drawing } from "./drawing";

const TONES: Tone[] = ["teal", "blue", "amber", "violet", "rose", "sky"];
const EMPTY: LinkLook = { ...FAINT_LINK, dash: "dashed" };

export const equipment: Drawing = {
  units: { load: "demand.volume", utilization: SHARE },
  scene(subject, { selection }) {
    const { plan, graph } = subject;
    const types = (plan.params.types as { name: string; capacity: number }[]).toSorted(
      (a, b) => a.capacity - b.capacity,
    );
    const looks = types.map((_, place): LinkLook => ({
      tone: TONES[place % TONES.length],
      width: 0.6 + widthFor(place, types.length - 1, 7),
      layer: place + 1,
    }));
    return {
      link: ({ id }) => looks[types.findIndex(({ name }) => name === plan.links[id]?.type)] ?? EMPTY,
      node: () => ({ tone: "ink", size: 4.5 }),
      legend: [
        ...types.map(({ name, capacity }, place): [string, LinkLook] => [
          `${name} (carries ${amount(capacity, graph.units["demand.volume"])})`,
          looks[place],
        ]),
        ["No card", EMPTY],
      ],
      focus: focusOnRoute(subject, selection, "path"),
    };
  },
};
