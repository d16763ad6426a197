"""Which format a file is in, by its content, and the reader for it."""

import re
from importlib import import_module

from netwright.formats.context import Context
from netwright.formats.readers.pbf import is_pbf
from netwright.formats.sources.files import SHAPEFILE, File
from netwright.formats.tables.decoding import marked_encoding
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.errors import InputError, choices

READERS = {
    "csv": "delimited",
    "tsv": "delimited",
    "edgelist": "delimited",
    "excel": "excel",
    "matrixmarket": "matrix_market",
    "sndlib": "sndlib_native",
    "sndlib-xml": "sndlib_xml",
    "tntp": "tntp",
    "graphml": "graphml",
    "gml": "gml",
    "geojson": "geojson",
    "dimacs": "dimacs",
    "node-link": "node_link",
    "shapefile": "shapefile",
    "geopackage": "geopackage",
    "osm": "osm",
    "gexf": "gexf",
    "pajek": "pajek",
    "repetita": "repetita",
    "neo4j": "neo4j_exports",
}
ALIASES = {
    "xlsx": "excel",
    "mtx": "matrixmarket",
    "snap": "edgelist",
    "konect": "edgelist",
    "json": "node-link",
    "shp": "shapefile",
    "gpkg": "geopackage",
    "pbf": "osm",
    "apoc": "neo4j",
}
SIGNS = {
    "matrixmarket": r"(?i)\A%%MatrixMarket",
    "sndlib": r"\A\?SNDlib|^(NODES|LINKS|DEMANDS) *\( *$",
    "graphml": r"(?s)\A<.*<(\w+:)?graphml\b|\A<(\w+:)?graphml\b",
    "osm": r"(?s)\A(?=<).*<osm[\s>]",
    "gexf": r"(?s)\A(?=<).*<gexf[\s>]",
    "pajek": r"(?i)\A(?:(?:%|\*network\b).*\n\s*)*+\*vertices[ \t]+\d",
    "repetita": r"\A(NODES|EDGES|DEMANDS)[ \t]+\d+\s+label[ \t]",
    "neo4j": r'(?i)\A[^\n]*(:(ID|START_ID)(\([^()\n]*\))?(\{[^{}\n]*\})?"?([,;\t|]|$)'
    r'|\b_(labels|start)(:\w+)?"?[,;\t|])',
    "sndlib-xml": r"(?s)\A(?=<).*<(\w+:)?network\b",
    "tntp": r"(?i)^<(NUMBER OF \w+|END OF METADATA)>|\Anode[ \t]+x[ \t]+y[ \t]+;",
    "gml": r'\A(?:(?:#.*|\w+[ \t]+(?:"[^"]*"|[\d.]+))\s+){0,50}+graph\s*\[',
    "dimacs": r"\A(?:c(?:[ \t].*)?\n\s*)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+",
}
SQLITE = b"SQLite format 3\0"
APOC_JSON = re.compile(r'"type"\s*:\s*"(node"(?=[^\n]*"labels"|\s*,\s*"id"[^{}]*"labels")|relationship")')


def format_named(name: str) -> str:
    name = ALIASES.get(name.lower(), name.lower())
    if name not in READERS:
        raise InputError(f'There is no format "{name}". {choices(name, list(READERS))}')
    return name


def detect(file: File) -> str:
    if file.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "excel"
    if file.data.startswith(SHAPEFILE):
        return "shapefile"
    if file.data.startswith(SQLITE):
        return "geopackage"
    if is_pbf(file.data):
        return "osm"
    opening = file.data[: 2**16].decode(marked_encoding(file.data) or "latin-1", "ignore")
    opening = re.sub(r"\r\n?", "\n", opening).lstrip()
    if re.match(r'\{\s*["}]|\[\s*[{\[\]]', opening):
        geographic = re.search(r'"type"\s*:\s*"Feature(Collection)?"|"features"\s*:\s*\[\s*[{\]]', opening)
        if not geographic and APOC_JSON.search(opening) and not re.search(r'"(links|edges)"\s*:', opening):
            return "neo4j"
        return "geojson" if geographic else "node-link"
    for name, sign in SIGNS.items():
        if re.search(sign, opening, re.MULTILINE):
            return name
    if re.match(r"(?i)<(\?xml|!doctype|html)", opening):
        raise InputError(
            f"{file.name} is XML or HTML, but not GraphML, GEXF, OpenStreetMap or SNDlib. Is it the right file?"
        )
    return "csv"


def sheets_in(file: File, context: Context, given: str | None) -> list[Sheet]:
    name = given or detect(file)
    if name == "sndlib" and detect(file) == "sndlib-xml":
        name = "sndlib-xml"
    if name in ("shapefile", "geopackage") and detect(file) != name:
        raise InputError(f"{file.name} is no {name}. Is it the right file?")
    context.guess(file.name, format=name)
    sheets: list[Sheet] = import_module(f"netwright.formats.readers.{READERS[name]}").read(file, context)
    return sheets
