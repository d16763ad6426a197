"""What rules do in every problem: how they are read, checked, reported and blamed."""

from dataclasses import replace

import pytest

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network, with_columns
from netwright_solvers.core.rules import Rule
from tests.support import case_of, replay, solve_here

SQUARE = [
    {"id": "ab", "source": "a", "target": "b", "cost": 1, "district": "north", "toll": 0.1, "note": "x"},
    {"id": "bc", "source": "b", "target": "c", "cost": 1, "district": "north", "toll": 0.2},
    {"id": "cd", "source": "c", "target": "d", "cost": 1, "district": "south", "toll": 0},
    {"id": "da", "source": "d", "target": "a", "cost": 5, "district": "Old Town", "toll": 0},
    {"id": "ac", "source": "a", "target": "c", "cost": 9, "toll": 0},
]


def square(**pins):
    links = [link | {"pin_supply_flow": pins.get(link["id"])} for link in SQUARE]
    return Network.from_rows(links, nodes=[{"id": id_, "demand": 1} for id_ in "abcd"])


def plan_with(*rules, **pins):
    return solve_here("supply", square(**pins), {"rules": list(rules)})


def test_a_line_means_what_its_object_means():
    line = (
        'Few: link.used where district="Old Town",north and id = ab per district weight toll >=-1 at most 2.5'
    )
    assert Rule.model_validate(line).model_dump() == {
        "name": "Few",
        "count": "link.used",
        "where": {"district": ["Old Town", "north"], "id": "ab"},
        "per": "district",
        "weight": "toll",
        "at_least": -1,
        "at_most": 2.5,
    }


def test_each_group_is_reported_with_its_total_and_whether_it_binds():
    plan = plan_with({"count": "link.used", "per": "district", "at_most": 1}, "All: link.used at least 1")
    assert plan.objective == 7
    assert [(e["name"], e["group"], e["total"], e["binds"]) for e in plan.summary["rules"]] == [
        *(("link.used per district at most 1", group, 1, True) for group in ("Old Town", "north", "south")),
        ("All", None, 3, False),
    ]


def test_weights_add_up_as_the_decimals_that_were_typed():
    assert plan_with("link.used weight toll at most 0.3").summary["rules"][0]["total"] == 0.3
    assert plan_with("link.used weight toll at most 0.29999").objective == 7


def test_the_replay_refuses_a_plan_that_breaks_a_rule():
    flows = {"links": {id_: {"flow": 1} for id_ in ("ab", "bc", "cd")}}
    plan = replay("supply", square(), flows, {"rules": ["One: link.used per district at most 1"]})
    assert (
        plan.explanation
        == 'The plan breaks the rule "One" for district north: its total is 2, and must be at most 1.'
    )
    assert plan.summary["culprits"]["links"] == ["ab", "bc"]


def test_a_conflict_names_only_the_groups_and_pins_that_it_needs():
    plan = plan_with("Loose: link.used at most 4", "One: link.used per district at most 1", ab=1, bc=2, da=1)
    assert plan.explanation == (
        'No plan can keep all of these: the rule "One" for district north, the pin of link "ab" (a – b) to 1, '
        'the pin of link "bc" (b – c) to 2. Each is needed for the conflict, so ease or lift one.'
    )
    assert plan.summary["culprits"] == {"links": ["ab", "bc"], "nodes": [], "demands": [], "rules": ["One"]}
    assert "can only be from 0 to 1" in plan_with("link.used per district at least 2").explanation
    assert plan_with("link.used at most 2").explanation.startswith(
        'No plan can keep the rule "link.used at most 2"'
    )
    assert "No usable link joins d" in plan_with("link.used at most 4", cd=0, da=0).explanation


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("link.usd at most 1", 'supply has no state "link.usd". Did you mean "link.used"'),
        ("link.used per distrct at most 1", 'no link has "distrct". Did you mean "district"'),
        ("link.used where district=nort at most 1", 'no link has district "nort". Did you mean "north"'),
        ("link.used where district=south and id=ab at most 1", "selects no link"),
        ("link.used weight note at most 1", 'note is "x"; it must be a number'),
        ("link.used where id=bc weight note at most 1", 'Link "bc": it has no note'),
        ("link.used per district", "needs a limit"),
        ("link.used at most", "ends where a number should follow"),
        ("link.used at most few", "must be a number"),
        ("link.used at most 1 at most 2", "gives at_most twice"),
        ("link.used at least 2 at most 1", "above its at_most"),
        ("link.used where district=Old Town at most 1", '"Town" is out of place'),
        ({"count": "link.used", "atmost": 1}, 'no key "atmost". Did you mean "at_most"'),
        (3, "a rule is an object"),
    ],
)
def test_a_faulty_rule_is_reported(rule, message):
    with pytest.raises(InputError, match=message):
        case_of("supply", square(), {"rules": [rule]})


def test_only_the_attributes_that_a_rule_reads_make_a_plan_stale():
    def fingerprint(rules, **columns):
        return case_of(
            "supply", with_columns(square(), "link", columns), {"rules": rules}
        ).inputs.fingerprint()

    rules, other = ["link.used per district at most 2"], ["west"] * 5
    assert fingerprint(rules) == fingerprint(rules, note=other) != fingerprint(rules, district=other)
    assert fingerprint([], district=other) == case_of("supply", square()).inputs.fingerprint()


def test_a_networks_rules_go_to_the_problems_that_have_their_state():
    network = replace(
        square(), params={"rules": ["link.closed at most 0", "Ours: link.used where id=ab at most 0"]}
    )
    assert solve_here("supply", network).objective == 7
    replaced = solve_here("supply", network, {"rules": []})
    assert (replaced.objective, 'ignores "Ours"' in replaced.warnings[0]) == (3, True)
    with pytest.raises(InputError, match="does not take rules"):
        solve_here("supply", network, method="martin")
