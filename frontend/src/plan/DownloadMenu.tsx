import { Download } from "lucide-preact";
import type { Graph } from "../api/types";
import { download } from "../lib/files";
import { layoutOf } from "../map/layout";
import { Menu } from "../ui/controls";

interface Props {
  path: string;
  name: string;
  graph: Graph;
  calendar?: boolean;
  run: (work: () => Promise<unknown>) => void;
}

/** The server's exports of a network or a plan. */
export function DownloadMenu({ path, name, graph, calendar, run }: Props) {
  const formats = [
    ["xlsx", "Excel workbook"],
    ["zip", "CSV files, zipped"],
    ["graphml", "GraphML"],
  ];
  if (layoutOf(graph).geographic) formats.push(["geojson", "GeoJSON"]);
  if (calendar) formats.push(["ics", "Calendar"]);
  return (
    <Menu
      title={
        <>
          <Download />
          Download
        </>
      }
      items={formats.map(([format, words]) => [
        words,
        () => run(() => download(`${path}/export?format=${format}`, `${name}.${format}`)),
      ])}
    />
  );
}
