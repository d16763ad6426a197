"""`netwright inspect`, and the report that `import` prints too."""

from typing import Annotated, Any

import typer

from netwright.cli.output import Json, cell, out, print_json, print_table, printable, warn
from netwright.cli.reading import Reading, Sources
from netwright_solvers.core.errors import count, listing

SEPARATORS = {"\t": "tabs", " ": "spaces", ",": "commas", ";": "semicolons"}
MOST_FILES_SHOWN = 5

Wanted = Annotated[
    str | None, typer.Option("--problem", metavar="PROBLEM", help="List all that it still needs.")
]


def inspect(sources: Sources, reading: Reading, problem: Wanted = None, as_json: Json = False) -> None:
    """Show what an import would read, with no database."""
    print_report(reading.report(sources).to_dict(), problem, as_json=as_json)


def print_report(report: dict[str, Any], problem: str | None, *, as_json: bool) -> None:
    """Print what `Report.to_dict` gives."""
    from netwright_solvers.core.registry import problem_named

    if problem:
        problem_named(problem)
    warn(*report["warnings"])
    if as_json:
        print_json(report)
        return
    one_way = f" ({report['one_way_links']:,} one-way)" if report["one_way_links"] else ""
    links = count(report["links"], "link") + one_way
    out.print(
        f"{count(report['nodes'], 'node')}, {links}, {count(report['demands'], 'demand')}", style="bold"
    )
    parts = count(report["components"], "connected component")
    apart = report["components"] > 1 and any("joins" in file for file in report["files"])
    out.print(parts + ". If lines meet without joining, try --split and --snap METRES." * apart)
    if report["matrices"]:
        out.print(printable(f"Matrices: {listing(report['matrices'], 4)}"))
    if report["params"]:
        out.print(f"Default parameters: {cell(report['params'])}")
    shown: dict[object, dict[str, Any]] = {}
    for file in report["files"]:
        layout = file.get("format"), *((item["kind"], item["column"]) for item in file.get("columns", ()))
        if layout not in shown and len(shown) < MOST_FILES_SHOWN:
            _print_file(shown.setdefault(layout, file), report["units"])
    if rest := [file["file"] for file in report["files"] if file not in shown.values()]:
        out.print(printable(f"\nAlso read: {listing(rest, 3)}."))
    _print_readiness(report["problems"], problem)


def _print_readiness(states: dict[str, dict[str, Any]], wanted: str | None) -> None:
    ready = [name for name, state in states.items() if state["ready"]]
    out.print(f"\nReady for: {', '.join(ready) or 'no problem yet'}.", style="bold")
    if wanted and wanted not in ready:
        out.print(printable("\n  ".join([f"Not yet for {wanted}:", *states[wanted]["lacks"]])))
        if any(parts["parameter"] for parts in states[wanted]["lack_parts"]):
            out.print("Give --set to solve or plan, or store it with: netwright networks update NAME --set …")
    elif not wanted and len(ready) < len(states):
        for name, state in states.items():
            if name not in ready:
                first, *rest = state["lack_parts"]
                more = f", and {len(rest)} more" * bool(rest)
                out.print(printable(f"  {name}: {first['fact'].rstrip('.:')}{more}"))
        out.print("For all that one of them needs, and how to give it, add --problem NAME.")


def _print_file(file: dict[str, Any], units: dict[str, str]) -> None:
    facts = [file[name] for name in ("format", "encoding", "layout") if name in file]
    if separator := file.get("separator"):
        facts.append(f"separated by {SEPARATORS.get(separator, separator)}")
    if "decimal" in file:
        facts.append("decimal comma" if file["decimal"] == "," else "decimal point")
    if "dates" in file:
        facts.append(f"dates with the {file['dates']}")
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
