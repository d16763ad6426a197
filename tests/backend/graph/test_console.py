import json

import pytest

from netwright.graph.console import QueryResult, check_predicate, run_query
from netwright_solvers.core.errors import InputError


def probes(database, name):
    return run_query(database, "MATCH (p:Probe {name: $name}) RETURN count(p) AS n", {"name": name}).rows[0][
        "n"
    ]


def test_rows_are_capped_and_say_so(database):
    query = "UNWIND range(1, $last) AS i RETURN i"
    assert run_query(database, query, {"last": 2}, max_rows=2) == QueryResult(
        ["i"], [{"i": 1}, {"i": 2}], False
    )
    assert run_query(database, query, {"last": 10**9}, max_rows=1) == QueryResult(["i"], [{"i": 1}], True)
    assert run_query(database, query, {"last": 0}) == QueryResult(["i"], [], False)


def test_every_kind_of_value_becomes_plain_json(database):
    query = """
        CREATE path = (a:Probe {id: 'a', seen: date('2024-02-29')})-[l:PROBES {length: 1.5}]->(b:Probe {id: 'b'})
        RETURN a, l, path, [0.0 / 0.0, 1.0 / 0.0] AS odd, duration('PT90M') AS span,
               {at: point({longitude: 4.5, latitude: 52})} AS place"""
    a, link = {"id": "a", "seen": "2024-02-29"}, {"length": 1.5}
    assert json.loads(json.dumps(run_query(database, query, write=True).rows, allow_nan=False)) == [
        {
            "a": a,
            "l": link,
            "path": {"nodes": [a, {"id": "b"}], "relationships": [link]},
            "odd": [None, None],
            "span": "PT1H30M",
            "place": {"at": {"srid": 4326, "x": 4.5, "y": 52.0}},
        }
    ]


def test_only_a_write_query_writes_and_the_row_cap_does_not_cut_it_short(database, name):
    query = "UNWIND range(1, 25000) AS i CREATE (:Probe {name: $name}) RETURN i"
    with pytest.raises(InputError, match="--write"):
        run_query(database, query, {"name": name})
    assert probes(database, name) == 0
    assert run_query(database, query, {"name": name}, write=True, max_rows=1).truncated
    assert probes(database, name) == 25000
    batched = "MATCH (p:Probe {name: $name}) CALL (p) { DELETE p } IN /* small */ TRANSACTIONS RETURN 1"
    assert run_query(database, batched, {"name": name}, write=True, max_rows=1).truncated
    assert probes(database, name) == 0


def test_a_write_in_batches_that_fails_says_that_earlier_batches_stay(database, name):
    query = "UNWIND [1, 0] AS i CALL (i) { CREATE (:Probe {name: $name, n: 1 / i}) } IN TRANSACTIONS OF 1 ROW"
    with pytest.raises(InputError, match="committed before that stay"):
        run_query(database, query, {"name": name}, write=True)
    assert probes(database, name) == 1


@pytest.mark.parametrize(
    "cypher",
    [
        "UNWIND range(1, 1000000) AS i UNWIND range(1, 1000000) AS j RETURN sum(j)",
        "RETURN reduce(sum = 0, i IN range(1, 200000000) | sum + i % 7)",
    ],
)
def test_slow_query_is_given_up(database, cypher):
    with pytest.raises(InputError, match="ran out of time"):
        run_query(database, cypher, timeout=0.2)


@pytest.mark.parametrize(
    ("cypher", "options", "reason"),
    [
        ("MATCH (n RETURN n", {}, r"\(line 1, column 10\)"),
        ("CREATE (n RETURN n", {"write": True}, "Invalid input"),
        ("RETURN $missing", {}, "missing"),
        ("RETURN 1 / 0", {}, "by zero"),
        ("RETURN $n", {"params": {"n": [2**63]}}, "too large"),
        ("RETURN '\udce9'", {}, "Unicode"),
        ("RETURN 1", {"timeout": 0}, "above 0"),
        ("RETURN 1", {"max_rows": -1}, "0 or more"),
    ],
)
def test_faulty_query_is_an_input_error(database, cypher, options, reason):
    with pytest.raises(InputError, match=reason):
        run_query(database, cypher, **options)


def test_predicate_is_one_reading_condition_on_the_link_and_its_ends(database):
    check_predicate(database, "l.load < 5 AND (a.name = ')' OR EXISTS { (b)-[:LINK]->() }) // why")
    for text, reason in [
        ("c.x = 1", "`c` not defined"),
        ("true RETURN 1", "Invalid input"),
        ("1 + 1", "Boolean"),
        ("EXISTS { CREATE (:Probe) }", "updates"),
        ("EXISTS { CALL db.ping() YIELD success RETURN success }", "db.ping"),
    ]:
        with pytest.raises(InputError, match=f"--where .*{reason}"):
            check_predicate(database, text)
