import math
from dataclasses import replace
from fractions import Fraction

import networkx
import numpy as np
import pytest

from netwright import InputError, Network
from netwright_solvers.core.decimals import scale
from netwright_solvers.core.inputs import check_inputs, with_pins
from netwright_solvers.core.network import adapt
from netwright_solvers.core.registry import problem_named

HAZMAT = problem_named("hazmat")
LINKS = [
    {"source": "a", "target": "b", "length": 1, "risk": 2},
    {"source": "b", "target": "c", "length": 2, "risk": 3},
]
DEMANDS = [{"source": "a", "target": "c", "volume": 1}]


def faults_of(call, *arguments, **options):
    with pytest.raises(InputError) as raised:
        call(*arguments, **options)
    return raised.value.faults


def fingerprint(links=LINKS, demands=DEMANDS, **params):
    return check_inputs(HAZMAT, Network.from_rows(links, demands=demands), params).fingerprint()


def test_ids_are_text_and_missing_ones_step_round_those_taken():
    network = Network.from_rows([{"source": "01", "target": 1}, {"id": "l1", "source": 1.0, "target": "NA"}])
    assert network.nodes.ids == ["01", "1", "NA"]
    assert network.links.ids == ["l1_2", "l1"]


def test_faults_in_the_shape_come_all_at_once():
    links = [{"id": "x", "source": "a", "target": "b", "directed": "maybe"}, {"id": "x", "source": "a"}]
    nodes = [{"id": "n"}, {"id": "n"}]
    faults = faults_of(Network.from_rows, links, nodes=nodes, demands=[{"source": "n", "target": "zz"}])
    assert faults == [
        'Node "n": the id "n" is used twice; give each node its own.',
        'Link "x": the id "x" is used twice; give each link its own.',
        'Link "x": it has no target; give the id of a node.',
        'Demand "d1": target is "zz", and no node has that id; correct it, or add the node.',
        'Link "x": directed is "maybe"; it must be true or false.',
    ]


def test_faults_in_parameters_and_attributes_come_all_at_once():
    links = [{"source": "a", "target": "b", "length": value, "cost": 1} for value in ("n/a", 1, -2, math.inf)]
    network = Network.from_rows(links, demands=[{"source": "a", "target": "b"}])
    faults = faults_of(check_inputs, HAZMAT, network, {"tie": "best", "max_closed": "many"})
    assert len(faults) == 5
    assert 'max_closed is "many"; it must be a whole number.' in faults
    assert any(fault.startswith('There is no parameter "tie". Did you mean "ties"?') for fault in faults)
    assert (
        'Link "l1": length is "n/a"; it must be a number, 0 or more. 2 more like it: links l3, l4.' in faults
    )
    assert any('No link has "risk"' in fault and "The links have: length, cost." in fault for fault in faults)


def test_a_fault_names_the_file_and_line_where_they_are_known():
    network = Network.from_rows([{**LINKS[0], "length": -1}])
    network = replace(network, links=replace(network.links, file="roads.csv", lines=[14]))
    assert faults_of(check_inputs, HAZMAT, network, {}) == [
        'roads.csv line 14: length is "-1"; it must be a number, 0 or more.'
    ]


def test_mapping_can_swap_two_attributes_and_defaults_fill_only_gaps():
    network = Network.from_rows([LINKS[0], {"source": "b", "target": "c", "risk": 3}])
    adapted = adapt(network, {"link.length": "risk", "link.risk": "length"}, {"link.risk": 9})
    assert adapted.links.columns == {"length": [2, 3], "risk": [1, 9]}
    assert 'Did you mean "length"?' in faults_of(adapt, network, {"link.cost": "lenght"}, {})[0]


def test_pins_on_unknown_rows_and_of_the_wrong_kind_are_named():
    pins = {"link:l9": "no", "link:l1": "perhaps", "node:a": "yes"}
    assert faults_of(with_pins, HAZMAT, Network.from_rows(LINKS), pins) == [
        'Pin link:l9: there is no link "l9". The links are l1, l2.',
        'Pin link:l1: open is "perhaps"; it must be true or false.',
        'Pin "node:a": a pin for hazmat is link:ID=VALUE.',
    ]


def test_several_matrices_need_a_choice():
    network = Network.from_rows(LINKS, demands=[{**DEMANDS[0], "matrix": name} for name in ("04", "14")])
    assert "--set matrix=NAME" in faults_of(check_inputs, HAZMAT, network, {})[0]
    assert check_inputs(HAZMAT, network, {"matrix": "14"}).network.demands.ids == ["d2"]


def test_default_parameters_yield_to_the_problems_own_and_to_those_given():
    params = {"ties": "worst", "max_closed": 1, "hazmat": {"max_closed": 2}, "tyes": 1}
    network = Network.from_rows(LINKS, params=params)
    inputs = check_inputs(HAZMAT, network, {"ties": "best"})
    assert (inputs.params.ties, inputs.params.max_closed) == ("best", 2)
    assert "tyes" in inputs.warnings[0]


def test_fingerprint_follows_what_is_read_and_nothing_else():
    named = [{**link, "id": f"l{row}"} for row, link in enumerate(LINKS, 1)]
    assert fingerprint(named[::-1]) == fingerprint()
    assert (
        fingerprint([{**link, "colour": "red", "fixed_cost": 0} for link in LINKS], ties="best")
        == fingerprint()
    )
    assert fingerprint([{**LINKS[0], "length": "1.0"}, LINKS[1]]) == fingerprint()
    others = [
        fingerprint(ties="worst"),
        fingerprint(demands=[{**DEMANDS[0], "target": "b"}]),
        *(
            fingerprint([{**LINKS[0], **change}, LINKS[1]])
            for change in ({"risk": 2.1}, {"directed": True}, {"pin_hazmat_open": True})
        ),
    ]
    assert len({fingerprint(), *others}) == 6


@pytest.mark.parametrize(
    ("values", "integers", "unit"),
    [
        ([0.1, 0.2, 0.3], [1, 2, 3], Fraction(1, 10)),
        ([1e11, 2.5e11], [2, 5], 5 * 10**10),
        ([1e-9, 0], [1, 0], Fraction(1, 10**9)),
        ([], [], 1),
    ],
)
def test_decimals_become_the_smallest_exact_integers(values, integers, unit):
    scaled = scale(np.array(values, dtype=float))
    assert (scaled.integers.tolist(), scaled.unit, scaled.exact) == (integers, unit, True)


def test_too_many_digits_are_rounded_but_never_to_nothing():
    scaled = scale(np.array([1e-30, math.pi]), total=10**6)
    assert (scaled.integers.tolist(), scaled.exact) == ([1, 314159], False)


@pytest.mark.parametrize("directed", [False, True])
def test_networkx_gives_the_same_network_back(directed):
    links = [{"source": "b", "target": "a", "w": 1}, {"source": "a", "target": "b", "directed": directed}]
    network = Network.from_rows(
        links,
        nodes=[{"id": "a"}, {"id": "z", "x": 1}],
        demands=[{"source": "a", "target": "z"}],
        params={"k": 1},
    )
    back = Network.from_networkx(network.to_networkx())

    def rows(net):
        ends = zip(net.links.source, net.links.target, net.links.directed, strict=True)
        return {
            id_: (net.nodes.ids[s], net.nodes.ids[t], d)
            for id_, (s, t, d) in zip(net.links.ids, ends, strict=True)
        }

    assert rows(back) == rows(network)
    assert (back.nodes.columns, back.demands.ids, back.params) == (network.nodes.columns, ["d1"], {"k": 1})


def test_edges_of_a_plain_digraph_are_one_way():
    network = Network.from_networkx(networkx.DiGraph([(1, 2), (2, 1)]))
    assert (network.nodes.ids, network.links.directed.tolist()) == (["1", "2"], [True, True])
