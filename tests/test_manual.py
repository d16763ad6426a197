"""What the README and the docs tell a new user to type."""

import json
import os
import re
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import py2neo
import pytest

import netwright
from netwright.connection import Connection
from netwright.graph.recipes import recipes
from netwright_solvers.core.network import columns_of
from netwright_solvers.core.registry import NAMES

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"

pytestmark = pytest.mark.usefixtures("empty_graph")


def blocks(page, language):
    """Blocks marked `sh` and `python` are run. `bash` and `console` mark those that need more than this test has."""
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.fixture
def shell(environment, tmp_path):
    def run(script):
        path = f"{Path(sys.executable).parent}{os.pathsep}{environment['PATH']}"
        done = subprocess.run(
            ["bash", "-euxc", script],
            env=environment | {"PATH": path},
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        assert "in doubt" not in done.stderr
        return done.stdout

    return run


def test_the_demo_publishes_every_problem_and_every_recipe_answers(shell, database, server):
    store = Connection(database)
    planned = json.loads(shell("netwright demo --no-serve --json"))
    assert {plan["problem"] for plan in planned if plan["published"]} == set(NAMES)
    again = json.loads(shell("netwright demo --no-serve --json"))
    assert (
        {plan["id"] for plan in again}
        == {plan["id"] for plan in planned}
        == {plan.id for plan in store.plans()}
    )

    # Some questions have answers only after a job, or for a plan whose calendar starts today.
    shell("netwright sweep hazmat river-city --over max_closed=0")
    store.plan("hazmat", "river-city", {"rules": ["link.closed per source at most 9"]}, time_limit=2)
    store.plan("build", "coal-chain", {"start_date": datetime.now(UTC).date().isoformat()}, time_limit=3)
    store.query(
        "MATCH (:Node {network: 'coal-chain'})-[l:LINK]->() SET l.closes = 'harbour.ships'", write=True
    )
    networks = {
        plan["problem"]: plan["network"]
        for plan in sorted(planned, key=lambda plan: plan["network"], reverse=True)
    }
    for recipe in recipes():
        params = dict(re.findall(r"^// \$(\w+): .*such as (\S+)$", recipe.cypher, re.MULTILINE))
        params["network"] = networks.get(recipe.name.partition("-")[0], "river-city")
        params |= {"network": "coal-contracts"} if recipe.name == "build-short-in-year" else {}
        rows = store.query(recipe.cypher, params)
        assert rows, recipe.name
        assert all(
            any(row[column] is not None for row in rows) for column in rows[0].keys() - {"schedule"}
        ), recipe.name

    login = server.login()
    graph = py2neo.Graph(f"bolt://127.0.0.1:{server.start().port}", auth=(login.username, login.password))
    ready = graph.run(
        "MATCH (:Node {network: 'coal-chain'})-[l:LINK]->() WHERE l.build_start > 0 RETURN l.id, l.build_ready_date"
    )
    [plan] = [store.get_plan(plan.id) for plan in store.plans("coal-chain") if plan.published]
    assert {id_: day.to_native() for id_, day in ready} == {
        id_: link["ready_date"] for id_, link in plan.links.items() if link["start"]
    }
    graph.service.connector.close()


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "sh") or blocks(page, "python")],
    ids=lambda page: page.name,
)
def test_the_commands_of_a_page_run(page, shell, database, tmp_path):
    store = Connection(database)
    for name in store.networks():
        store.delete_network(name)
    (tmp_path / "page.py").write_text("\n".join(blocks(page, "python")))
    printed = shell("\n".join([*blocks(page, "sh"), "python page.py"]))
    for shown in blocks(page, "text"):
        if (headline := shown.partition("\n")[0]).endswith("proven optimal."):
            assert headline in printed
    if page == TUTORIAL:
        assert_shown_in_order("".join(blocks(page, "text")), printed)


def assert_shown_in_order(shown, printed):
    """But for spacing, plans' ids and whatever follows "…", each line that is shown was printed."""

    def lines(text):
        return [" ".join(re.sub(r"\b[0-9a-f]{12}\b", "ID", line).split()) for line in text.splitlines()]

    rest = iter(lines(printed))
    for line in lines(shown):
        start, cut, _ = line.partition("…")
        if start:
            assert any(real.startswith(start) if cut else real == line for real in rest), line


@pytest.mark.parametrize("kind", ["link", "demand"])
def test_the_tutorial_shows_its_workbook_as_it_is(kind):
    table = re.search(rf"The sheet \*\*{kind}s\*\*.*\n\n((?:\|.*\n)+)", TUTORIAL.read_text())[1]
    header, _, *rows = [[cell.strip().lower() for cell in row.split("|")[1:-1]] for row in table.splitlines()]
    columns = columns_of(netwright.read("example:ore-line"), kind)
    assert dict(zip(header, map(list, zip(*rows, strict=True)), strict=True)) == {
        name: ["" if value is None else str(value).lower() for value in values]
        for name, values in columns.items()
    }


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_between_the_pages_leads_somewhere():
    broken = []
    for page in {*PAGES, *ROOT.glob("*.md")}:
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.relative_to(ROOT)} links to {link}")
    assert not broken, "\n".join(broken)
