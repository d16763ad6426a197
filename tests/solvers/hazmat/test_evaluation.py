import pytest

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from tests.solvers.hazmat.brute_force import mixture, network_of, objectives, random_case
from tests.support import replay, solve_here


def town(demands=({"source": "a", "target": "c", "volume": 2},), nodes=(), **changes):
    """From a to c: straight (0.3, risk 9), by b (0.1 + 0.2, risk 5), or round the bypass (0.6, risk 1)."""
    links = [
        {"id": "ab", "source": "a", "target": "b", "length": 0.1, "risk": 2},
        {"id": "bc", "source": "b", "target": "c", "length": 0.2, "probability": 0.5, "consequence": 6},
        {"id": "ac", "source": "a", "target": "c", "length": 0.3, "risk": 9},
        {"id": "bypass", "source": "a", "target": "c", "length": 0.6, "risk": 1},
    ]
    return Network.from_rows(
        [link | changes.get(link["id"], {}) for link in links], nodes=nodes, demands=demands
    )


def closing(*ids):
    return {"links": {id_: {"open": False} for id_ in ids}}


def test_replay_agrees_with_brute_force():
    for seed in range(15):
        network = network_of(random_case(seed, mixture(seed)))
        known, classes, ids = objectives(network), network.params.get("classes", []), network.links.ids
        others = [
            tuple(int(link in closed) for link in range(len(ids))) for closed in ((), (0, 1, 2), (1, 4, 6))
        ]
        for level in [*list(known)[:: len(known) // 5 + 1], *others]:
            links = {
                id_: {"open": not k, "closed_to": classes[:k]} for id_, k in zip(ids, level, strict=True)
            }
            plan = replay("hazmat", network, {"links": links})
            assert plan.objective == (pytest.approx(known[level]) if level in known else None)


def test_decimals_tie_as_typed_and_both_rules_are_reported():
    best, worst = (replay("hazmat", town(), closing(), {"ties": ties}) for ties in ("best", "worst"))
    assert (best.objective, best.demands["d1"]["path"], best.demands["d1"]["length"]) == (
        10,
        ["ab", "bc"],
        0.3,
    )
    assert (worst.objective, worst.demands["d1"]["path"]) == (18, ["ac"])
    for plan in (best, worst):
        assert (plan.summary["risk_best_ties"], plan.summary["risk_worst_ties"]) == (10, 18)
    assert "ties=worst" in best.warnings[0]
    assert not worst.warnings


def test_summary_sets_the_plan_between_its_baselines():
    plan = replay("hazmat", town(), closing("ab", "ac"))
    assert plan.links["bypass"] == {
        "open": True,
        "closed_to": [],
        "load": 2,
        "unregulated_load": 0,
        "risk_share": 1,
        "added_risk": 2,
    }
    assert (plan.links["bc"]["added_risk"], plan.demands["d1"]["detour_percent"]) == (-6, 100)
    assert plan.demands["d1"]["unregulated_path"] == ["ab", "bc"]
    assert plan.summary["headline"] == "80% less risk than no regulation, with 2 links closed"
    figures = (
        "unregulated_risk",
        "risk",
        "safest_paths_risk",
        "extra_distance_percent",
        "rerouted_shipments",
        "longest_detour_percent",
        "links_with_more_risk",
    )
    assert [plan.summary[name] for name in figures] == pytest.approx([10, 2, 2, 100, 1, 100, 1])
    assert replay("hazmat", town(), closing("ab")).summary["headline"].startswith("80% more risk")


@pytest.mark.parametrize(
    ("network", "closed", "params", "reason"),
    [
        (town(), ["ab", "ac", "bypass"], {}, 'The shipment "d1" (a to c) cannot be routed'),
        (town(ab={"pin_hazmat_open": True}), ["ab"], {}, 'link "ab" (a – b) is pinned open'),
        (town(ab={"pin_hazmat_open": False}), [], {}, 'link "ab" (a – b) is pinned closed'),
        (town(), ["ab", "ac"], {"max_closed": 1}, "max_closed is 1, but 2 links are closed: ab, ac"),
        (town(), ["ab", "ac"], {"max_detour": 0.5}, "has a detour of 100%, and max_detour allows 50%"),
        (town(ac={"max_risk": 17}), ["ab"], {}, '"ac" (a – c) has a risk of 18, and its max_risk is 17'),
    ],
)
def test_replay_names_the_rule_that_is_broken(network, closed, params, reason):
    assert reason in replay("hazmat", network, closing(*closed), params).explanation


SHUT, BACK = {"pin_hazmat_open": False}, {"source": "c", "target": "a", "directed": True}


@pytest.mark.parametrize("method", ["auto", "model", "bellman"])
@pytest.mark.parametrize(
    ("network", "params", "reason", "culprits"),
    [
        (
            town(bc=SHUT, ac=SHUT, bypass=SHUT),
            {},
            "pinned closed",
            {"links": ["bc", "ac", "bypass"], "demands": ["d1"]},
        ),
        (town(bc=SHUT, ac=SHUT), {"max_closed": 1}, "2 links are pinned closed", {"links": ["bc", "ac"]}),
        (
            town(bc=BACK, ac=BACK, bypass=BACK),
            {},
            "one-way",
            {"links": ["bc", "ac", "bypass"], "demands": ["d1"]},
        ),
        (
            town(ac=BACK, bypass=BACK, nodes=[{"id": "b", "through": False}]),
            {},
            "through=false (b)",
            {"nodes": ["b"], "demands": ["d1"]},
        ),
        (
            town([{"source": end, "target": "isle", "volume": 1} for end in "ab"], [{"id": "isle"}]),
            {},
            '"d1" (a to isle) cannot be routed: no road leads there. Nor can d2.',
            {"demands": ["d1", "d2"]},
        ),
    ],
)
def test_no_plan_is_explained(method, network, params, reason, culprits):
    plan = solve_here("hazmat", network, params, method=method)
    assert plan.status == "infeasible"
    assert reason in plan.explanation
    assert {kind: ids for kind, ids in plan.summary["culprits"].items() if ids} == culprits


@pytest.mark.parametrize("method", ["auto", "heuristic", "model", "path-cuts"])
def test_idle_demands_are_ignored_with_a_warning(method):
    demands = [{"source": "a", "target": "a", "volume": 1}, {"source": "a", "target": "isle", "volume": 0}]
    plan = solve_here("hazmat", town(demands, [{"id": "isle"}], ab={"fixed_cost": 3}), method=method)
    assert (plan.status, plan.objective, plan.demands["d2"]["path"]) == ("optimal", 0, [])
    assert [id_ for id_, link in plan.links.items() if not link["open"]] == ["ab"]
    assert plan.warnings == (
        "Ignored 1 demand from a node to itself: d1.",
        "Ignored 1 demand with no volume: d2.",
    )


@pytest.mark.parametrize("method", ["auto", "model"])
def test_a_lone_node_has_a_plan(method):
    plan = solve_here("hazmat", Network.from_rows([], nodes=[{"id": "a"}]), method=method)
    assert (plan.status, plan.objective) == ("optimal", 0)
    assert "no shipments" in plan.warnings[0]


def test_without_shipments_the_dearest_links_are_closed():
    network = town([], ab={"fixed_cost": 3}, bc={"fixed_cost": 1}, bypass={"fixed_cost": 7})
    plan = solve_here("hazmat", network, {"max_closed": 1})
    assert (plan.status, plan.objective) == ("optimal", 4)


def test_a_material_without_its_own_risk_is_reported():
    plan = solve_here("hazmat", town([{"source": "a", "target": "c", "volume": 1, "material": "Acid"}]))
    assert plan.objective == 1
    assert "No link has risk_Acid" in plan.warnings[0]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"length": -1}, 'length is "-1"; it must be'),
        ({"risk": None}, "it has no risk"),
        ({"risk_acid": -1}, 'risk_acid is "-1"'),
        ({"risk": 1e300}, r"risk is 1e\+300; it must be at most"),
    ],
)
def test_bad_numbers_are_refused_by_name(change, fault):
    with pytest.raises(InputError, match=f'Link "ab": {fault}'):
        solve_here("hazmat", town(ab=change))


TWO_CLASSES = [{"source": "a", "target": "c", "volume": 1, "material": name} for name in ("acid", "fuel")]


def test_a_link_is_closed_to_the_first_classes_and_paid_for_until_it_is_closed_to_all():
    network = town(TWO_CLASSES, ab={"fixed_cost": 100}, ac={"fixed_cost": 1000})
    bans = {"links": {"ab": {"closed_to": ["acid"]}, "ac": {"open": False}}}
    plan = replay("hazmat", network, bans, {"classes": "acid;fuel"})
    assert (plan.objective, plan.summary["closed_links"]) == (1 + 5 + 100, 2)
    assert (plan.links["ab"]["open"], plan.links["ac"]["closed_to"]) == (False, ["acid", "fuel"])
    assert plan.summary["classes"] == [
        {"class": "acid", "closed_links": 2, "unregulated_risk": 5, "risk": 1},
        {"class": "fuel", "closed_links": 1, "unregulated_risk": 5, "risk": 5},
    ]
    reordered = replay("hazmat", network, bans, {"classes": ["fuel", "acid"]})
    assert "only to the first few of the classes, which are: fuel, acid" in reordered.explanation


@pytest.mark.parametrize(
    ("demands", "classes", "fault"),
    [
        (TWO_CLASSES, ["acid", "Fuel"], 'its material "fuel" is not among the classes. Did you mean "Fuel"'),
        (TWO_CLASSES, ["acid", "fuel", "acid"], 'it lists "acid" twice'),
        ([{"source": "a", "target": "c", "volume": 1}], ["acid"], "it has no material"),
    ],
)
def test_each_shipment_needs_one_class(demands, classes, fault):
    with pytest.raises(InputError, match=fault):
        solve_here("hazmat", town(demands), {"classes": classes})


@pytest.mark.parametrize("method", ["auto", "model"])
def test_limits_may_be_met_exactly_and_are_explained_where_they_leave_no_plan(method):
    def solve(params, **changes):
        return solve_here("hazmat", town(**changes), params, method=method)

    assert [solve({"max_detour": most}).objective for most in (1, 0.9999999)] == [2, 10]
    assert [solve({}, bypass={"max_risk": most}).objective for most in (2, 1.9999999)] == [2, 10]
    pinned = solve({"max_detour": 0.5}, ab=SHUT, ac=SHUT)
    assert (
        "max_detour allows 50%. Raise it, or open what is pinned closed on its way: ab." in pinned.explanation
    )
    capped = solve({"max_detour": 0.5}, ab={"max_risk": 1}, ac={"max_risk": 1})
    assert (capped.status, capped.summary["culprits"]["links"]) == ("infeasible", ["ab"])
