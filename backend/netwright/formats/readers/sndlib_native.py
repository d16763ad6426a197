"""Read SNDlib's native text format."""

import re

from netwright.formats.context import Context
from netwright.formats.readers.sndlib import Library
from netwright.formats.sources.files import File
from netwright.formats.tables.decoding import lines_of
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.errors import InputError

FORMS = {
    "NODES": "ID ( LON LAT )",
    "LINKS": "ID ( SOURCE TARGET ) CAPACITY CAPACITY_COST ROUTING_COST SETUP_COST ( MODULES )",
    "DEMANDS": "ID ( SOURCE TARGET ) ROUTING_UNIT VOLUME MAX_PATH_LENGTH",
}


def read(file: File, context: Context) -> list[Sheet]:
    library, section, depth = Library(file.name), "", 0
    bad: dict[str, list[tuple[int, str]]] = {}
    for line, text in enumerate(lines_of(file, context), start=1):
        words = re.findall(r"[()]|[^\s()]+", text.partition("#")[0])
        if text.startswith("?") and re.search(r"type:\s*(model|solution)", text):
            raise InputError(f"{file.name} is an SNDlib model or solution; give the network's file.")
        if not words or text.startswith("?"):
            continue
        if not depth:
            if words[1:2] != ["("]:
                raise InputError(
                    f'{file.name} line {line}: "{words[0][:40]}" must open a section, as "LINKS (".'
                )
            section, depth = words[0], 0 if words[-1] == ")" else 1
        elif depth == 1 and words == [")"]:
            depth = 0
        elif section == "META":
            name, _, value = text.partition("=")
            library.meta[name.strip()] = value.strip()
        elif section not in FORMS:
            library.has_paths |= section == "ADMISSIBLE_PATHS"
            depth = max(0, depth + words.count("(") - words.count(")"))
        elif not _add(library, section, line, words):
            bad.setdefault(section, []).append((line, text.strip()))
    if depth:
        raise InputError(f"{file.name} ends inside its {section[:40]} section. Is it whole?")
    for section, found in bad.items():
        place = Sheet(kind=None, file=file.name, columns={}, lines=[line for line, _ in found])
        context.faults.append(
            place.fault(range(len(found)), f'"{found[0][1][:80]}" must be {FORMS[section]}.')
        )
    return library.sheets(file.kind, context)


def _add(library: Library, section: str, line: int, words: list[str]) -> bool:
    match section, words:
        case "NODES", [id_] | [id_, "(", ")"]:
            library.nodes.add({"id": id_}, line)
        case "NODES", [id_, "(", x, y, ")"]:
            library.nodes.add({"id": id_, "x": x, "y": y}, line)
        case "LINKS", [id_, "(", source, target, ")", capacity, cost, routing, setup, "(", *modules, ")"]:
            shape = {"id": id_, "source": source, "target": target}
            library.add_link(line, shape, [capacity, cost, routing, setup], modules)
        case "DEMANDS", [id_, "(", source, target, ")", unit, volume, hops]:
            library.add_demand(line, {"id": id_, "source": source, "target": target}, unit, volume, hops)
        case _:
            return False
    return True
