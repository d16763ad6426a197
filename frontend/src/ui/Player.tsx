/** A time cursor that can be dragged, stepped with the arrow keys, or played. */

import { Pause, Play } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { clamp } from "../lib/maths";

const WHOLE_PLAY_MS = 14_000;

interface Props {
  name: string;
  steps: number;
  at: number;
  words: string;
  onChange: (at: number) => void;
}

export function Player({ name, steps, at, words, onChange }: Props) {
  const [playing, setPlaying] = useState(false);
  const last = steps - 1;
  useEffect(() => {
    if (!playing) return;
    if (at >= last) return setPlaying(false);
    const timer = setTimeout(
      () => onChange(Math.min(last, at + Math.ceil(steps / 200))),
      clamp(WHOLE_PLAY_MS / steps, 70, 900),
    );
    return () => clearTimeout(timer);
  }, [playing, at, last, steps, onChange]);
  const toggle = () => {
    if (!playing && at >= last) onChange(0);
    setPlaying(!playing);
  };
  return (
    <div class="player">
      <button class="icon primary round" aria-label={playing ? "Pause" : "Play"} onClick={toggle}>
        {playing ? <Pause /> : <Play />}
      </button>
      <output>{words}</output>
      <input
        type="range"
        min={0}
        max={last}
        value={at}
        aria-label={name}
        aria-valuetext={words}
        style={{ "--filled": `${(100 * at) / (last || 1)}%` }}
        onInput={(event) => onChange(event.currentTarget.valueAsNumber)}
      />
    </div>
  );
}
