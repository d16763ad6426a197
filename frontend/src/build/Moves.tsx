/** The projects that moved between two plans. */

import type { Plan } from "../api/types";
import { count } from "../lib/format";
import { select } from "../lib/names";
import { Calendar, timelineOf } from "./timeline";

const MOST_LISTED = 12;

export function Moves({ before, after }: { before: Plan; after: Plan }) {
  const [old, now] = [before, after].map(
    (plan) => new Map(timelineOf(plan).builds.map((build) => [build.name, build])),
  );
  const calendar = new Calendar(after);
  const moves = [...new Map([...now, ...old]).values()].flatMap(({ name, links }) => {
    const [was, is] = [old.get(name), now.get(name)];
    if (!is) return [{ name, links, words: "dropped" }];
    if (!was) return [{ name, links, words: `added in ${calendar.name(is.start)}` }];
    const shift = is.start - was.start;
    return shift
      ? [{ name, links, words: `${count(Math.abs(shift), calendar.noun)} ${shift > 0 ? "later" : "earlier"}` }]
      : [];
  });
  return (
    <div class="chips moves" role="group" aria-label="What moved">
      {moves.slice(0, MOST_LISTED).map(({ name, links, words }) => (
        <button onClick={() => select({ kind: "link", id: links[0] })}>
          {name}
          <span class="muted">{words}</span>
        </button>
      ))}
      {moves.length > MOST_LISTED && <span class="muted">and {moves.length - MOST_LISTED} more</span>}
      {!moves.length && <span class="muted">No project moved.</span>}
    </div>
  );
}
