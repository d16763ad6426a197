"""Rules that are stored with a network."""

import pytest

from netwright import Network
from netwright.connection import Connection
from netwright.jobs.sweeps import SweepRequest
from netwright.planning import edits
from netwright_solvers.core.defaults import renamed_in_defaults, rules_of, with_rules_for
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.registry import problem_named, problems
from tests.networks import ROADS, SHIPMENTS, roads
from tests.stored import plan_here

PARAMS = {
    "build": {"source": "a", "sink": "c", "horizon": 3},
    "equipment": {"types": [{"name": "10G", "cost": 1, "metric": 1, "capacity": 10}]},
    "reach": {"max_seeds": 1, "samples": 100},
}
"""What a problem needs beyond `triangle`."""


def triangle():
    """With the attributes of every problem, and a plan whichever one link or node a rule forbids."""
    links = [
        link | {"capacity": 5, "power": 1, "sign": 1, "candidate": link["id"] == "town"} for link in ROADS[:3]
    ]
    nodes = [{"id": id_, "power": 1, "seed_cost": 1, "penalty": 1, "demand": 1} for id_ in "abc"]
    return Network.from_rows(links, nodes=nodes, demands=SHIPMENTS)


@pytest.mark.parametrize("problem", problems(), ids=lambda problem: problem.name)
def test_a_stored_rule_reaches_the_graph(database, store, cypher, name, problem):
    state = problem.states[0]

    def planned():
        """The plan, and the rows that the graph then shows in the state."""
        plan = plan_here(database, problem.name, name, params=PARAMS.get(problem.name, {}), method="model")
        row = "(r:Node {network: $name})" if state.kind == "node" else "(:Node {network: $name})-[r:LINK]->()"
        found = cypher(f"MATCH {row} RETURN r.id AS id, r.{problem.name}_{state.decision} AS decision")
        return plan, [item["id"] for item in found if bool(item["decision"]) == state.holds]

    store.import_network(name, triangle())
    forbidden = planned()[1][0]
    [warning] = edits.set_rules(
        database, name, problem.name, [f"{state.name} where id={forbidden} at most 0"]
    )
    assert "stale" in warning
    plan, rows = planned()
    assert (plan.published, forbidden in rows) == (True, False)
    assert [(item.stale, item.missing) for item in store.plans(name)] == [(False, 0), (True, 0)]
    kept = cypher(
        "MATCH (:Plan {id: $id})-[:KEEPS]->(r) RETURN r.count AS count, r.total AS total", id=plan.id
    )
    assert kept == [{"count": state.name, "total": 0}]


def test_replacing_one_problems_rules_leaves_those_of_the_others():
    network = roads(params={"rules": ["link.closed at most 1", "node.seed at most 2"], "ties": "worst"})
    for problem, lines in (("reach", ["node.seed at most 3"]), ("hazmat", [])):
        network = roads(params=with_rules_for(problem_named(problem), network, lines, []))
    limits = {item.name: [rule.at_most for rule in rules_of(item, network, {})] for item in problems()}
    assert {name: found for name, found in limits.items() if found} == {"influence": [2], "reach": [3]}
    assert network.params["ties"] == "worst"
    with pytest.raises(InputError, match="hazmat has no state"):
        with_rules_for(problem_named("hazmat"), network, ["node.seed at most 1"], [])


def test_a_rule_on_the_ends_of_links_follows_nodes_to_their_stored_ids():
    rule = {"count": "link.closed", "where": {"source": "n1", "id": "n1"}, "at_most": 0}
    [renamed] = renamed_in_defaults({"rules": [rule]}, "node", {"n1": "n7"})["rules"]
    assert renamed["where"] == {"source": ["n7"], "id": "n1"}


def test_stored_rules_are_checked_kept_and_watched(database, name):
    store = Connection(database)
    store.import_network(name, roads())
    with pytest.raises(InputError, match=r'no link has "zones"\. Did you mean "zone"'):
        edits.revise(database, name, params={"rules": ["link.closed per zones at most 0"]})
    edits.revise(database, name, params={"rules": ["South: link.closed where zone=south at most 0"]})
    edits.revise(database, name, params={"rules": ["link.chosen at least 1"]}, add_rules=True)
    assert [rule["count"] for rule in store.get_network(name).params["rules"]] == [
        "link.closed",
        "link.chosen",
    ]

    plan = store.plan("hazmat", name, method="model")
    assert (plan.objective, plan.summary["rules"][0]["binds"], store.plans(name)[0].stale) == (
        20,
        True,
        False,
    )
    edits.set_attributes(database, name, "link", "town", {"zone": "north"})
    assert store.plans(name)[0].stale

    count = "MATCH (r:PlanRule) RETURN count(r) AS n"
    before = store.query(count)[0]["n"]
    store.delete_network(name)
    assert store.query(count)[0]["n"] == before - 1


def test_a_sweep_changes_one_limit_of_one_rule():
    network = roads(params={"rules": ["link.closed at most 1", "A.b: link.closed at least 0 at most 2"]})

    def limits(over):
        request = SweepRequest(problem="hazmat", network="roads", over=over).for_value(7, network)
        return [rule["at_most"] for rule in request.params["rules"]]

    assert (limits("rules.1"), limits("rules.A.b.at_most")) == ([7, 2], [1, 7])
    for over, message in (("rules.A.b", "two limits"), ("rules.3", "no rule")):
        with pytest.raises(InputError, match=message):
            limits(over)
