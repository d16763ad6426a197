"""Random rules, and what they mean, written apart from the solvers' own code for the brute forces to use."""

import random
from dataclasses import replace

import pytest

from netwright_solvers.core.network import with_columns
from netwright_solvers.core.registry import problem_named
from tests.support import solve_here


def with_random_rules(network, problem, seed):
    """Every link and node gets a `district` or none, and `points` of either sign; the network gets a rule or two."""
    draw = random.Random(f"rules {seed}")
    for kind in ("node", "link"):
        rows = range(len(network[kind]))
        districts = ["north" if row == 0 else draw.choice(["north", "south", "east", None]) for row in rows]
        points = [draw.choice([-1.5, -1, 0, 0.5, 1, 1, 2]) for _ in rows]
        network = with_columns(network, kind, {"district": districts, "points": points})
    rules = []
    for _ in range(draw.choice([1, 1, 2])):
        state = draw.choice(problem_named(problem).states)
        rule, rows = {"count": state.name}, len(network[state.kind])
        if draw.random() < 0.3:
            ids = network[state.kind].ids
            rule["where"] = draw.choice(
                [{"district": "north"}, {"id": [ids[0], *draw.sample(ids, rows // 3)]}]
            )
            rows //= 3
        if draw.random() < 0.4:
            rule["per"], rows = "district", rows // 3
        if draw.random() < 0.4:
            rule["weight"], rows = "points", rows // 2
        limit = draw.randint(-1 if "weight" in rule else 0, max(1, 2 * rows // 3))
        end = "at_most" if state.by_period else draw.choice(["at_most", "at_most", "at_least", "both"])
        rules.append(rule | ({"at_least": limit, "at_most": limit + 1} if end == "both" else {end: limit}))
    return replace(network, params=network.params | {"rules": rules})


def keeps(network, states):
    """`states` has a flag for each row, by state. Rules on other states are passed over."""
    for rule in network.params.get("rules", ()):
        if rule["count"] not in states:
            continue
        table, totals, projects = network[rule["count"].partition(".")[0]], {}, set()
        totals |= {} if "per" in rule else {"all": 0}
        for row, counted in enumerate(states[rule["count"]]):
            has = table.attributes(row) | {"id": table.ids[row]}
            group = has.get(rule["per"]) if "per" in rule else "all"
            wanted = {k: v if isinstance(v, list) else [v] for k, v in rule.get("where", {}).items()}
            if group is None or any(has.get(key) not in values for key, values in wanted.items()):
                continue
            totals.setdefault(group, 0)
            project = group, has.get("project", row)
            if counted and ("weight" in rule or project not in projects):
                totals[group] += has[rule["weight"]] if "weight" in rule else 1
                projects.add(project)
        if any(
            not rule.get("at_least", -1e99) <= total <= rule.get("at_most", 1e99) for total in totals.values()
        ):
            return False
    return True


def check(networks, problem, method, optimum):
    """An exact method must agree with `optimum(network)`, which is None where there is no plan.

    A heuristic must find a plan for most of the cases that have one. Among the cases there must be some that the
    rules make worse, and some that they leave without a plan.
    """
    sign, worse, impossible, found = problem_named(problem).sign, 0, 0, []
    for number, network in enumerate(networks):
        best, plan = optimum(network), solve_here(problem, network, method=method)
        free = optimum(replace(network, params={k: v for k, v in network.params.items() if k != "rules"}))
        worse += best is not None and best != pytest.approx(free)
        impossible += best is None and free is not None
        where = f"case {number}: {network.params}"
        if best is None:
            assert plan.status == "infeasible" or (method == "heuristic" and not plan.found), where
        elif method == "heuristic":
            assert plan.status != "infeasible", where
            assert not plan.found or sign * (plan.objective - best) >= -1e-6 * abs(best), where
            found.append(plan.found)
        else:
            assert (plan.status, plan.objective) == ("optimal", pytest.approx(best)), where
    assert worse
    assert impossible
    assert sum(found) >= 0.9 * len(found)
