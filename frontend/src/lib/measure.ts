/** The sizes of elements and of text. */

import { useLayoutEffect, useRef, useState } from "preact/hooks";

export const FONT = "Inter, system-ui, sans-serif";

export function useSize() {
  const ref = useRef<HTMLDivElement>(null);
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) =>
      setSize({ width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) }),
    );
    if (ref.current) observer.observe(ref.current);
    return () => observer.disconnect();
  }, []);
  return { ref, ...size };
}

const ruler = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;

export function textWidth(words: string, size = 12): number {
  ruler.font = `500 ${size}px ${FONT}`;
  return ruler.measureText(words).width;
}

/** The text, cut short with an ellipsis if it is wider than `room`. */
export function fitted(words: string, room: number, size = 12): string {
  if (textWidth(words, size) <= room) return words;
  let length = Math.min(words.length, Math.ceil(room / 3));
  while (length > 0 && textWidth(`${words.slice(0, length)}…`, size) > room) length--;
  return length > 1 ? `${words.slice(0, length).trimEnd()}…` : "";
}

/** Keeps `--above` at the element's distance from the top of the page, so that it can fill the rest of the window. */
export function useRoomBelow() {
  const ref = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const measure = () =>
      ref.current?.style.setProperty("--above", `${Math.round(ref.current.getBoundingClientRect().top + scrollY)}px`);
    measure();
    addEventListener("resize", measure);
    return () => removeEventListener("resize", measure);
  });
  return ref;
}
