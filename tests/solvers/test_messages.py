import copy
import pickle

import pytest

from netwright import InputError, Network
from netwright.formats import readiness
from netwright_solvers.core.errors import Message, located, parts_of


@pytest.mark.parametrize("again", [copy.deepcopy, lambda error: pickle.loads(pickle.dumps(error))])
def test_a_fault_is_text_and_keeps_its_parts_between_processes(again):
    fault = located("a.csv", Message("it is odd.", advice="Mend it.", command="Try --odd.", option="--even"))
    [copied] = again(InputError(fault)).faults
    assert copied == "--even: a.csv: it is odd. Mend it. Try --odd."
    assert (parts_of(copied)["fact"], parts_of(copied)["command"]) == ("a.csv: it is odd.", "Try --odd.")


def test_plain_text_is_all_fact():
    assert {name for name, part in parts_of("No. Try --set x=1.").items() if part} == {"fact"}


def test_readiness_tells_parameters_from_data_whatever_the_columns_are_called():
    network = Network.from_rows([{"source": "a", "target": "b", "Try --set x": 1}])
    lacks = {parts["fact"]: parts["parameter"] for parts in readiness(network)["build"]["lack_parts"]}
    assert lacks['No link has "capacity".'] is False
