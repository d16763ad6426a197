"""Read SNDlib's XML: a network, or one traffic matrix."""

from netwright.formats.context import Context
from netwright.formats.readers.sndlib import Library
from netwright.formats.readers.xml_elements import elements
from netwright.formats.sources.files import File
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.errors import InputError

FIGURES = (
    ("preInstalledModule", "capacity"),
    ("preInstalledModule", "cost"),
    ("routingCost",),
    ("setupCost",),
)
SYSTEMS = {"geographical": "EPSG:4326", "pixel": "pixel"}


def read(file: File, context: Context) -> list[Sheet]:
    library, recognised = Library(file.name), False
    tags = {"meta", "nodes", "node", "link", "demand", "admissiblePath", "networkStructure", "demands"}
    for element in elements(file, tags, context):
        id_, text_at = element.attributes.get("id"), element.text_at
        shape = {"id": id_, "source": text_at("source"), "target": text_at("target")}
        match element.tag:
            case "meta":
                library.meta = {child.tag: child.text for child in element.children if child.text}
            case "nodes":
                library.system = SYSTEMS.get(element.attributes.get("coordinatesType", ""))
            case "node":
                library.nodes.add(
                    {"id": id_} | {axis: text_at("coordinates", axis) for axis in "xy"}, element.line
                )
            case "link":
                offer = [
                    m.text_at(name) or "" for m in element.below("addModule") for name in ("capacity", "cost")
                ]
                library.add_link(element.line, shape, [text_at(*path) for path in FIGURES], offer)
            case "demand":
                unit, volume, hops = map(text_at, ("routingUnit", "demandValue", "maxPathLength"))
                library.add_demand(element.line, shape, unit, volume, hops)
            case "admissiblePath":
                library.has_paths = True
            case _:
                recognised = True
    if not recognised:
        raise InputError(f"{file.name} is XML, but neither GraphML nor SNDlib: it has no <networkStructure>.")
    return library.sheets(file.kind, context)
