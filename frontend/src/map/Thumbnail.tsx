/** A small picture of a network, read only once it is on the screen. */

import { useEffect, useRef, useState } from "preact/hooks";
import { url } from "../api/client";
import { useGet } from "../api/hooks";
import type { Graph, Network } from "../api/types";
import { useSize } from "../lib/measure";
import { useTheme } from "../lib/theme";
import { useOutlines } from "./earth";
import { fit, layoutOf } from "./layout";
import { paint, pictureOf, sheetOf } from "./paint";
import type { Scene } from "./scene";

/** The server reads a whole network to give any part of it, which a picture this small is not worth. */
const MOST_ROWS = 50_000;
const SCENE: Scene = { link: () => ({ tone: "sky", width: 2.2 }), node: () => ({ tone: "blue", size: 4 }), legend: [] };

export function Thumbnail({ network }: { network: Network }) {
  const { ref, width, height } = useSize();
  const canvas = useRef<HTMLCanvasElement>(null);
  const theme = useTheme();
  const [seen, setSeen] = useState(false);
  const small = network.links + network.demands <= MOST_ROWS;
  const graph = useGet<Graph>(seen && small ? url`networks/${network.name}/graph?limit=600` : null).data;
  const layout = graph && layoutOf(graph);
  const outlines = useOutlines(layout?.geographic ?? false);
  useEffect(() => {
    const observer = new IntersectionObserver(
      (entries) => entries.some((entry) => entry.isIntersecting) && setSeen(true),
    );
    if (ref.current) observer.observe(ref.current);
    return () => observer.disconnect();
  }, [ref]);
  useEffect(() => {
    if (layout && canvas.current && width)
      paint(
        sheetOf(canvas.current, width, height, fit(layout, width, height, 14)),
        pictureOf(layout, SCENE),
        outlines,
        0.55,
      );
  }, [layout, outlines, theme, width, height]);
  return (
    <div class="thumbnail" ref={ref}>
      {small ? <canvas ref={canvas} /> : <small>Open it to see the map</small>}
    </div>
  );
}
