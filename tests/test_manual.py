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

from netwright.connection import Connection
from netwright.graph.recipes import recipes
from netwright_solvers.core.registry import NAMES

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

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


def test_every_link_between_the_pages_leads_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
