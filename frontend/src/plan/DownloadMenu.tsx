import { Download } from "lucide-preact";
import type { Graph } from "../api/types";
import { download } from "../lib/files";
import { layoutOf } from "../map/layout";
import { Menu } from "../ui/controls";

interface Props {
  path: string;
  name: string;
  graph: Graph;
  projects?: boolean;
  calendar?: boolean;
  run: (work: () => Promise<unknown>) => void;
}

/** The server's exports of a network or a plan. */
export function DownloadMenu({ path, name, graph, projects, calendar, run }: Props) {
  const formats = [
    ["xlsx", "Excel workbook"],
    ["zip", "CSV files, zipped"],
    ["graphml", "GraphML"],
  ];
  if (layoutOf(graph).geographic) formats.push(["geojson", "GeoJSON"]);
  if (projects) formats.push(["projects", "Projects, as CSV"]);
  if (calendar) formats.push(["ics", "Calendar"], ["xml", "Microsoft Project"]);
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
        () =>
          run(() => download(`${path}/export?format=${format}`, `${name}.${format === "projects" ? "csv" : format}`)),
      ])}
    />
  );
}
