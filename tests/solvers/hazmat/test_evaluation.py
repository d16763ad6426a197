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
        case = random_case(seed, mixture(seed))
        known, network = objectives(case), network_of(case)
        for closed in [*list(known)[:: len(known) // 5 + 1], 0b111, 0b10010010]:
            plan = replay("hazmat", network, closing(*(f"l{e}" for e in range(11) if closed >> e & 1)))
            assert plan.objective == (pytest.approx(known[closed]) if closed in known else None)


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
    assert plan.links["bypass"] == {"open": True, "load": 2, "unregulated_load": 0, "risk_share": 1}
    assert plan.demands["d1"]["unregulated_path"] == ["ab", "bc"]
    assert plan.summary["headline"] == "80% less risk than no regulation, with 2 links closed"
    figures = (
        "unregulated_risk",
        "risk",
        "safest_paths_risk",
        "extra_distance_percent",
        "rerouted_shipments",
    )
    assert [plan.summary[name] for name in figures] == pytest.approx([10, 2, 2, 100, 1])
    assert replay("hazmat", town(), closing("ab")).summary["headline"].startswith("80% more risk")


@pytest.mark.parametrize(
    ("network", "closed", "params", "reason"),
    [
        (town(), ["ab", "ac", "bypass"], {}, 'The shipment "d1" (a to c) cannot be routed'),
        (town(ab={"pin_hazmat_open": True}), ["ab"], {}, 'link "ab" (a – b) is pinned open'),
        (town(ab={"pin_hazmat_open": False}), [], {}, 'link "ab" (a – b) is pinned closed'),
        (town(), ["ab", "ac"], {"max_closed": 1}, "max_closed is 1, but 2 links are closed: ab, ac"),
    ],
)
def test_replay_names_the_rule_that_is_broken(network, closed, params, reason):
    assert reason in replay("hazmat", network, closing(*closed), params).explanation


SHUT, BACK = {"pin_hazmat_open": False}, {"source": "c", "target": "a", "directed": True}


@pytest.mark.parametrize("method", ["auto", "bellman"])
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


@pytest.mark.parametrize("method", ["auto", "heuristic", "path-cuts"])
def test_idle_demands_are_ignored_with_a_warning(method):
    demands = [{"source": "a", "target": "a", "volume": 1}, {"source": "a", "target": "isle", "volume": 0}]
    plan = solve_here("hazmat", town(demands, [{"id": "isle"}], ab={"fixed_cost": 3}), method=method)
    assert (plan.status, plan.objective, plan.demands["d2"]["path"]) == ("optimal", 0, [])
    assert [id_ for id_, link in plan.links.items() if not link["open"]] == ["ab"]
    assert plan.warnings == (
        "Ignored 1 demand from a node to itself: d1.",
        "Ignored 1 demand with no volume: d2.",
    )


def test_a_lone_node_has_a_plan():
    plan = solve_here("hazmat", Network.from_rows([], nodes=[{"id": "a"}]))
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
        ({"length": 0}, 'length is "0"; it must be a number above 0'),
        ({"risk": None}, "it has no risk"),
        ({"risk_acid": -1}, 'risk_acid is "-1"'),
        ({"risk": 1e300}, r"risk is 1e\+300; it must be at most"),
    ],
)
def test_bad_numbers_are_refused_by_name(change, fault):
    with pytest.raises(InputError, match=f'Link "ab": {fault}'):
        solve_here("hazmat", town(ab=change))
