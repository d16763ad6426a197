"""`netwright inspect`, and the report that `import` prints too."""

from typing import Any

from netwright.cli.output import Json, cell, out, print_json, print_table, printable, warn
from netwright.cli.reading import Reading, Sources
from netwright_solvers.errors import count, listing

SEPARATORS = {"\t": "tabs", " ": "spaces", ",": "commas", ";": "semicolons"}
MOST_FILES_SHOWN = 5


def inspect(sources: Sources, reading: Reading, as_json: Json = False) -> None:
    """Show what an import would read, with no database."""
    print_report(reading.report(sources).to_dict(), as_json=as_json)


def print_report(report: dict[str, Any], *, as_json: bool) -> None:
    """Print what `Report.to_dict` gives."""
    warn(*report["warnings"])
    if as_json:
        print_json(report)
        return
    one_way = f" ({report['one_way_links']:,} one-way)" if report["one_way_links"] else ""
    links = count(report["links"], "link") + one_way
    out.print(
        f"{count(report['nodes'], 'node')}, {links}, {count(report['demands'], 'demand')}", style="bold"
    )
    if report["matrices"]:
        out.print(printable(f"Matrices: {listing(report['matrices'], 4)}"))
    if report["params"]:
        out.print(f"Default parameters: {cell(report['params'])}")
    for file in report["files"][:MOST_FILES_SHOWN]:
        _print_file(file, report["units"])
    if rest := [file["file"] for file in report["files"][MOST_FILES_SHOWN:]]:
        out.print(printable(f"\nAlso read: {listing(rest, 3)}."))

    ready = [name for name, state in report["problems"].items() if state["ready"]]
    out.print(f"\nReady for: {', '.join(ready) or 'no problem yet'}.", style="bold")
    for name, state in report["problems"].items():
        if state["lacks"]:
            out.print(f"Not yet for {name}:")
            for fault in state["lacks"]:
                out.print(f"  {printable(fault)}")


def _print_file(file: dict[str, Any], units: dict[str, str]) -> None:
    facts = [file[name] for name in ("format", "encoding", "layout") if name in file]
    if separator := file.get("separator"):
        facts.append(f"separated by {SEPARATORS.get(separator, separator)}")
    if "decimal" in file:
        facts.append("decimal comma" if file["decimal"] == "," else "decimal point")
    if "coordinates" in file:
        facts.append(f"coordinates taken as {file['coordinates']}")
    if "header_line" in file:
        facts.append(f"header on line {file['header_line']}")
    out.print(printable(f"\n{file['file']}: {', '.join(facts)}".removesuffix(": ")), style="bold")
    rows = []
    for column in file.get("columns", ()):
        key = f"{column['kind']}.{column['attribute']}"
        read_as = f"{key} ({units[key]})" if key in units else key
        rows.append((column["column"], read_as, column["type"], column["missing"] or None, column["samples"]))
    if rows:
        print_table(("Column", "Read as", "Type", "Empty", "Examples"), rows)
