"""Which worksheets of a workbook hold its links, candidates, nodes and demands."""

from netwright.formats.context import Context
from netwright.formats.sources.files import File
from netwright.formats.tables import grid, square
from netwright.formats.tables.dates import span_of
from netwright.formats.tables.grid import Row
from netwright.formats.tables.vocabulary import column_for, has_ends, has_places, kind_by_name, words_in
from netwright_solvers.core.errors import InputError, Message, choices, listing
from netwright_solvers.core.tables import Kind

CONTRACTS = {"contract", "contracts", "orders", "forecast", "forecasts"}
PROJECTS = {"project", "projects", "candidates", "upgrades", "proposals"}


def pick(
    file: File, pages: dict[str, list[Row]], shown: list[str], context: Context
) -> dict[str, Kind | None]:
    named = {name: kind for name in shown if (kind := kind_by_name(name))}
    if len(shown) > 1 and "demand" not in named.values():
        named |= {name: "demand" for name in shown if _lists_contracts(name, pages[name])}
    wanted = context.options.sheet
    asked = next((name for name in pages if wanted and name.strip().lower() == wanted.strip().lower()), None)
    if not shown and not asked:
        raise InputError(f"{file.name} is empty.")
    if file.kind:
        fitting = [name for name, kind in named.items() if kind == file.kind]
        if asked and (asked in fitting or not fitting):
            return {asked: file.kind}
        if not fitting and len(shown) > 1:
            context.warn(file.name, f'took the {file.kind}s from its first worksheet, "{shown[0]}".')
        return dict.fromkeys(fitting or shown[:1], file.kind)
    if wanted and not asked:
        raise InputError(f'{file.name} has no worksheet "{wanted}". {choices(wanted, list(pages))}')
    if len(shown) == 1 and not asked:
        return {shown[0]: named.get(shown[0]) or kind_by_name(file.stem)}

    joining = [name for name in shown if name not in named and has_ends(_header(pages[name]))]
    links = [name for name, kind in named.items() if kind == "link"]
    if asked and not (named.get(asked) == "demand" and (links or joining)):
        links, projects = [asked], []
    else:
        projects = [name for name in joining if words_in(name) & PROJECTS]
        links = links or [name for name in joining if name not in projects]
        if not links:
            links, projects = projects, []
    squares = [name for name in shown if name not in named and name not in links and _is_square(pages[name])]
    links = links or list(filter(square.holds_distances, squares))
    if any(_is_square(pages[name]) for name in links):
        # Beside a table of distances, the other worksheets can be told by their content.
        named |= {name: "demand" for name in squares if square.words_of(name) & {"flow", "flows"}}
        named |= {
            name: "node"
            for name in shown
            if name not in named and name not in links and _lists_places(pages[name])
        }
    links = links or ([] if named else shown[:1])
    if len(links) > 1:
        raise InputError(
            Message(
                f"{file.name} has links in several worksheets: {listing(links)}.",
                advice="If one of them holds demands or projects to build, call it demands or projects.",
                command="To read only one, try --sheet NAME.",
            )
        )
    if projects:
        named[links[0]] = "link"
    others = {name: kind for name, kind in named.items() if kind != "link"}
    return {**{name: named.get(name) for name in links}, **dict.fromkeys(projects, "link"), **others}


def _is_square(rows: list[Row]) -> bool:
    opening = [row for _, cells in rows[: grid.OPENING_ROWS] if (row := grid.labels(cells))]
    return any(square.is_square(opening[place:], None) for place in range(min(len(opening), 4))) or bool(
        square.double_edges(opening, None)
    )


def _lists_places(rows: list[Row]) -> bool:
    opening = (grid.labels(cells) for _, cells in rows[: grid.OPENING_ROWS])
    return any(column_for(row, "node", "lon") and not has_ends(row) for row in opening)


def _header(rows: list[Row]) -> list[str]:
    """The first row that names two ends, if there is one."""
    opening = (grid.labels(cells) for _, cells in rows[: grid.OPENING_ROWS])
    return next((row for row in opening if has_ends(row) or has_places(row)), [])


def _lists_contracts(name: str, rows: list[Row]) -> bool:
    """The name alone is not enough: contracts to build something are no demands."""
    header = _header(rows) if words_in(name) & CONTRACTS else []
    has_volume = column_for(header, "demand", "volume") or any(map(span_of, header))
    return bool(has_volume) and not column_for(header, "link", "capacity")


def candidates_among(picked: dict[str, Kind | None]) -> list[str]:
    """The worksheets of projects, where another worksheet has the links that exist."""
    links = [name for name, kind in picked.items() if kind in (None, "link")]
    projects = [name for name in links if words_in(name) & PROJECTS and not kind_by_name(name)]
    return projects if len(projects) < len(links) else []
