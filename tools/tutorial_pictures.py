"""Follow docs/tutorial.md by running its own commands, and take its pictures: `python -m tools.pictures tutorial`."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

import netwright

TUTORIAL = Path(__file__).resolve().parents[1] / "docs" / "tutorial.md"
RUN_SECONDS = 120


def tutorial(studio):
    steps = iter(re.findall(r"^```sh\n(.*?)^```", TUTORIAL.read_text(), re.MULTILINE | re.DOTALL))

    _follow(studio, steps, up_to="netwright plan")
    [first] = studio.store.plans("ore")
    studio.open(f"/plans/{first.id}?period=14", width=1200, height=720)
    studio.save("tutorial-plan", ".page-head", ".build", ".map canvas[data-links]")

    _follow(studio, steps, up_to="netwright plan")
    ruled = studio.store.plans("ore")[0]
    studio.open(f"/plans/{ruled.id}?period=3&against={first.id}", width=1200, height=720)
    studio.save("tutorial-rule", ".page-head", ".build", ".map canvas[data-links]")

    _follow(studio, steps, up_to="netwright schedule")
    _bring_a_contract_forward(studio.folder / "ore.xlsx")
    for runs in (1, 2):
        _run_the_schedule(studio.store, runs)
    studio.open("/schedules/nightly")
    studio.save("tutorial-nightly", ".page-head", ".card:has(table)")


def _follow(studio, steps, up_to):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for step in steps:
        subprocess.run(["bash", "-ec", step], cwd=studio.folder, env=environment, check=True)
        if up_to in step:
            return


def _bring_a_contract_forward(workbook):
    network = netwright.read(workbook)
    network.demands.columns["begins"][network.demands.ids.index("ironwood-growth")] = "2031-04-01"
    netwright.write(network, workbook)


def _run_the_schedule(store, runs):
    """Make it overdue, so that the server catches up at once, and wait until there are so many runs."""
    store.query("MATCH (s:PlanSchedule {id: 'nightly'}) SET s.next_due = datetime()", write=True)
    deadline = time.monotonic() + RUN_SECONDS
    while len(store.query("MATCH (j:PlanJob {schedule: 'nightly', state: 'done'}) RETURN j.id")) < runs:
        if time.monotonic() > deadline:
            sys.exit("The tutorial's schedule did not run.")
        time.sleep(0.5)
