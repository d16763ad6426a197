"""`netwright query`."""

import json
from typing import Annotated, Any

import typer

from netwright.cli.groups import pairs
from netwright.cli.output import Json, out, print_json, print_table, warn
from netwright.cli.stored import connect
from netwright_solvers.core.errors import InputError, count


def query(
    cypher: Annotated[str | None, typer.Argument(help="One Cypher statement.", show_default=False)] = None,
    param: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE", help="""A value for $KEY: JSON, or else text. The id 7 is '"7"'."""
        ),
    ] = None,
    recipe: Annotated[str | None, typer.Option(metavar="NAME", help="Run a ready-made query.")] = None,
    list_recipes: Annotated[bool, typer.Option("--recipes", help="List the ready-made queries.")] = False,
    write: Annotated[bool, typer.Option("--write", help="Let the statement change the graph.")] = False,
    timeout: Annotated[float | None, typer.Option(metavar="SECONDS", help="Give up after this long.")] = None,
    max_rows: Annotated[int | None, typer.Option(metavar="N", help="Give no more rows than this.")] = None,
    as_json: Json = False,
) -> None:
    """Run Cypher on the database; read-only unless --write."""
    from netwright.graph.console import run_query
    from netwright.graph.recipes import recipe_named

    if list_recipes:
        _list_recipes(as_json)
        return
    if (cypher is None) == (recipe is None):
        raise InputError(
            "Give a Cypher statement or --recipe NAME, one of the two. --recipes lists the recipes."
        )
    texts = pairs("--param", param)
    if recipe:
        ready = recipe_named(recipe)
        if missing := [name for name in ready.params if name not in texts]:
            raise InputError(f"The recipe {recipe} needs {' '.join(f'--param {name}=…' for name in missing)}")
        cypher = ready.cypher
    # Every parameter of a recipe is text, so that a network or a link named 7 is found.
    params = texts if recipe else {key: _value(text) for key, text in texts.items()}
    with connect() as database:
        result = run_query(database, cypher or "", params, write=write, timeout=timeout, max_rows=max_rows)
    if result.truncated:
        warn(f"There are more rows than these {len(result.rows):,}; raise --max-rows to see them.")
    if as_json:
        print_json(result.rows)
    elif result.columns:
        print_table(result.columns, [list(row.values()) for row in result.rows])
        out.print(f"\n{count(len(result.rows), 'row')}")
    else:
        out.print("Done.")


def _value(text: str) -> Any:
    try:
        return json.loads(text, parse_constant=str)
    except ValueError:
        return text


def _list_recipes(as_json: bool) -> None:
    from dataclasses import asdict

    from netwright.graph.recipes import recipes

    if as_json:
        print_json([asdict(recipe) for recipe in recipes()])
    else:
        print_table(("recipe", "question", "parameters"), [(r.name, r.question, r.params) for r in recipes()])
