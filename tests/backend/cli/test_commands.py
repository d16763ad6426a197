"""The commands as a user runs them: real processes, from an empty folder."""

import json
import os
import pty
import re
import signal
import subprocess
import sys

import pytest

import netwright as library
from tests.networks import ROADS, hard_roads, roads
from tests.service import eventually, is_running, solvers_of


@pytest.fixture
def files(tmp_path):
    library.write(roads([{**link, "id": f"[red]{link['id']}"} for link in ROADS]), tmp_path / "roads")
    return "roads"


def test_the_main_job_on_albany(netwright, shared, name):
    netwright(
        *("import", name, shared / "data/hazmat-kwon/Albany-Data.csv"),
        *(
            "--demands",
            shared / "benchmarks/hazmat/albany-25-1/demands.csv",
            "--map",
            "link.length=arc_length",
        ),
        *(
            "--map",
            "link.probability=accident probabilities",
            "--map",
            "link.consequence=accident consequences",
        ),
    )
    plan = netwright("plan", "hazmat", name, "--json").json
    assert (plan["status"], round(plan["objective"], 4), round(plan["summary"]["unregulated_risk"], 1)) == (
        "optimal",
        64.3699,
        122.5,
    )
    closed = "MATCH (a:Node {network: $n})-[l:LINK]->(b) WHERE NOT l.hazmat_open RETURN l.id"
    rows = netwright("query", closed, "--param", f"n={name}", "--json").json
    assert {row["l.id"] for row in rows} == {id_ for id_, link in plan["links"].items() if not link["open"]}


def test_solve_needs_no_database_and_ends_in_a_summary(netwright, environment, files, tmp_path):
    environment["NETWRIGHT_HOME"] = str(tmp_path / "home")
    text = netwright("solve", "hazmat", files, "-o", "plan.csv").stdout
    assert text.startswith("80% less risk than no regulation")
    assert "proven optimal" in text
    assert "[red]town" in text
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plan.csv", "roads"]


def test_inspect_names_one_need_of_each_problem_or_all_of_one(netwright, files):
    brief, whole = (
        netwright("inspect", files).stdout,
        netwright("inspect", files, "--problem", "energy").stdout,
    )
    assert 'energy: No node has "power", and 1 more' in brief
    assert "--map link.capacity=" in " ".join(whole.split())
    assert "build" not in whole


def test_no_plan_is_status_3_and_still_one_json_document(netwright, files):
    pins = ("--pin", "link:[red]town=no", "--pin", "link:[red]ring1=no")
    plan = netwright("solve", "hazmat", files, *pins, "--json", status=3).json
    assert (plan["status"], plan["objective"], plan["gap"], plan["links"]) == ("infeasible", None, None, {})
    assert "fuel" in plan["explanation"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "hazmatt", "roads"], 'Did you mean "hazmat"'),
        (["solve", "hazmat", "nowhere.csv"], "nowhere.csv"),
        (["solve", "hazmat", "roads", "--set", "ties"], "KEY=VALUE"),
        (["solve", "hazmat", "roads", "--time-limit", "nan"], "time_limit is NaN"),
        (["solve", "hazmat", "roads", "--params", "roads/links.csv"], "not JSON"),
        (["query", "CREATE (:X)"], "read"),
    ],
)
def test_bad_input_is_status_2_and_a_message(netwright, files, arguments, message):
    done = netwright(*arguments, "--json", status=2)
    assert (done.stdout, message in done.stderr) == ("", True)


def test_a_network_and_its_plans_from_import_to_delete(netwright, files, name, tmp_path):
    assert netwright("import", name, files, "--json").json["links"] == 4
    first = netwright("plan", "hazmat", name, "--json").json["id"]
    sweep = netwright(
        "sweep", "hazmat", name, "--over", "demand.volume=1,2.5", "--set", "max_closed=0", "--json"
    ).json
    assert [run["plan"]["objective"] for run in sweep["runs"]] == [20, 50]
    assert "link [red]town" in netwright("plans", "diff", first, sweep["runs"][0]["plan"]["id"]).stdout
    (tmp_path / "more.csv").write_text("source,target,volume\nb,d,1\n")
    assert "stale" in netwright("networks", "update", name, "--demands", "more.csv", "--add").stderr
    assert "published, stale" in netwright("plans", "list", name).stdout
    assert "2 demands" in netwright("networks", "show", name).stdout
    netwright("networks", "export", name, "out.xlsx")
    assert len(library.read(tmp_path / "out.xlsx").demands) == 2
    netwright("networks", "delete", name)
    netwright("plans", "show", first, status=2)


def test_what_a_library_prints_stays_out_of_the_json():
    script = (
        "import os, atexit; atexit.register(os.write, 1, b'stray'); from netwright.cli import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "problems", "--json"], capture_output=True, check=True
    )
    assert json.loads(done.stdout)["hazmat"]["methods"]["auto"]["exact"]
    assert done.stderr == b"stray"


def test_help_loads_no_solver():
    script = (
        "import sys, atexit; atexit.register(lambda: print(*sys.modules, file=sys.stderr));"
        "from netwright.cli import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "solve", "--help"], capture_output=True, text=True, check=True
    )
    assert "--time-limit" in done.stdout
    assert {"numpy", "ortools", "numba", "neo4j", "flask", "dask"}.isdisjoint(done.stderr.split())


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_terminal_shows_progress_and_the_solver_ends_with_the_command(tmp_path, ending):
    library.write(hard_roads(), tmp_path / "hard")
    terminal, stderr = pty.openpty()
    command = [
        sys.executable,
        "-m",
        "netwright",
        "solve",
        "hazmat",
        tmp_path / "hard",
        "--time-limit",
        "600",
        "--json",
    ]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=stderr, env=environment, process_group=0
    ) as process:
        os.close(stderr)
        try:
            shown = b""
            while not re.search(rb"best [\d,.]+ +bound [\d,.]+ +gap [\d.]+%", shown):
                shown += os.read(terminal, 4096)
            [solver] = solvers_of(process)
        finally:
            os.killpg(process.pid, ending)
        output, _ = process.communicate(timeout=60)
    os.close(terminal)
    eventually(lambda: not is_running(solver), 30)
    if ending == signal.SIGINT:
        plan = json.loads(output)
        assert (process.returncode, plan["status"], plan["stopped_by"]) == (0, "feasible", "cancelled")


def test_the_time_limit_gives_the_best_plan_so_far():
    plan = library.solve("hazmat", hard_roads(), time_limit=2)
    assert (plan.status, plan.stopped_by) == ("feasible", "time_limit")
    assert plan.bound < plan.objective == library.evaluate("hazmat", hard_roads(), plan).objective
