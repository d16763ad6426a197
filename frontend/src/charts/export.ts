/** A chart as a file that looks the same without the page's style sheets. */

import font from "@fontsource-variable/inter/files/inter-latin-wght-normal.woff2?url";
import { save } from "../lib/files";
import { fitted, FONT } from "../lib/measure";
import { palette } from "../lib/theme";

const SVG = "http://www.w3.org/2000/svg";
const STYLES = [
  "fill",
  "stroke",
  "stroke-width",
  "opacity",
  "font-size",
  "font-weight",
  "paint-order",
  "shape-rendering",
];
const HEAD = 60;
const PIXELS_A_POINT = 3;

export type ImageFormat = "png" | "svg";

function add(parent: Element, name: string, attributes: Record<string, string | number>, content = "") {
  const element = parent.appendChild(document.createElementNS(SVG, name));
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  element.textContent = content;
}

async function fontFace(): Promise<string> {
  const bytes = new Uint8Array(await (await fetch(font)).arrayBuffer());
  const data = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `<style>@font-face{font-family:Inter;font-weight:100 900;src:url(data:font/woff2;base64,${data})}</style>`;
}

export async function saveChart(
  chart: SVGSVGElement,
  format: ImageFormat,
  name: string,
  title: string,
  subtitle: string,
) {
  const copy = chart.cloneNode(true) as SVGSVGElement;
  const copies = copy.querySelectorAll("*");
  chart.querySelectorAll("*").forEach((element, index) => {
    const style = getComputedStyle(element);
    for (const key of STYLES) copies[index].setAttribute(key, style.getPropertyValue(key));
    if (style.fill === "rgba(0, 0, 0, 0)") copies[index].setAttribute("fill", "none"); // Office programs draw that black.
  });

  const [width, height] = [chart.clientWidth, chart.clientHeight + HEAD];
  const colours = palette();
  const page = document.createElementNS(SVG, "g");
  add(page, "rect", { y: -HEAD, width, height, fill: colours.surface });
  add(
    page,
    "text",
    { x: 16, y: 28 - HEAD, fill: colours.ink, "font-size": 16, "font-weight": 600 },
    fitted(title, width - 40, 16),
  );
  add(page, "text", { x: 16, y: 47 - HEAD, fill: colours.slate, "font-size": 12 }, fitted(subtitle, width - 32));
  page.append(...copy.childNodes);
  const markup = `<svg xmlns="${SVG}" width="${width}" height="${height}" viewBox="0 ${-HEAD} ${width} ${height}" font-family="${FONT}">${await fontFace()}${new XMLSerializer().serializeToString(page)}</svg>`;
  const svg = new Blob([markup], { type: "image/svg+xml" });
  save(format === "svg" ? svg : await rasterised(svg, width, height), `${name}.${format}`);
}

async function rasterised(svg: Blob, width: number, height: number): Promise<Blob> {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(svg) });
  await image.decode();
  const canvas = new OffscreenCanvas(width * PIXELS_A_POINT, height * PIXELS_A_POINT);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.convertToBlob();
}
