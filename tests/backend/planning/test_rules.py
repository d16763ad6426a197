"""Rules that are stored with a network."""

import pytest

from netwright.connection import Connection
from netwright.jobs.sweeps import SweepRequest
from netwright.planning import edits
from netwright_solvers.core.errors import InputError
from tests.networks import roads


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
