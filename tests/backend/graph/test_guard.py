import pytest

from netwright.graph.guard import check_expression, check_plan, check_query
from netwright_solvers.core.errors import InputError

HARMLESS = [
    "MATCH ()-[l:LINK]->() RETURN l.load AS load, l.use AS use, l.show, {call: 1, use: 2} LIMIT 0;",
    "MATCH (n:Show WHERE n.use IS NULL) RETURN n",
    "RETURN 'LOAD CSV; CALL dbms.components()', \"it's\", 'caf\\u00e9', 'C:\\\\users', 'a\\'b'",
    "RETURN 1 AS `USE system``;` // SHOW USERS",
    "/* CALL dbms.components() */ call db.labels() YIELD label RETURN label",
    "CALL `db`.schema . visualization",
    "CALL { RETURN 1 AS x } CALL (x) { RETURN x AS y } RETURN y, [1, 2][0..size([1])]",
    "RETURN point.distance(point({x: 0, y: 0}), point({x: 3, y: 4})) AS größe",
    "CYPHER 5 RETURN 1",
]


def test_the_text_check_knows_cypher_25():
    check_query("CYPHER 25 LET x = coll.sort([2, 1]) FILTER string.indexOf('ab', 'b') = 1 RETURN x")


@pytest.mark.parametrize("cypher", HARMLESS)
def test_reading_passes_whatever_its_names_strings_and_comments_say(database, cypher):
    check_query(cypher)
    database.read(lambda tx: check_plan(tx, cypher, {}))


@pytest.mark.parametrize(
    ("cypher", "reason"),
    [
        (" // nothing", "empty"),
        ("SHOW TRANSACTIONS", "SHOW"),
        ("terminate transaction 'x'", "TERMINATE"),
        ("USE system SHOW USERS", "USE"),
        ("CALL { USE `system` RETURN 1 AS x } RETURN x", "USE"),
        ("RETURN 1 UNION USE (system) RETURN 1", "USE"),
        ("WITH 1 AS x LOAD/**/CSV FROM 'file:///a.csv' AS row RETURN row", "LOAD CSV"),
        ("WITH 1 AS x // note\rLOAD CSV FROM 'file:///a.csv' AS row RETURN row", "LOAD CSV"),
        ("CALL dbms.listConfig()", "procedure dbms.listConfig"),
        ("CALL `dbms` . /**/ `components`", "procedure dbms.components"),
        ("WITH 1 AS a$ CALL dbms.components() YIELD name RETURN name", "procedure"),
        ("RETURN COUNT { CALL db.ping() YIELD success RETURN success }", "procedure db.ping"),
        ("RETURN apoc.cypher.runFirstColumnSingle('RETURN 1', {})", "function apoc.cypher"),
        ("RETURN {x: `apoc.version`()}", "function apoc.version"),
        ("RETURN 1; RETURN 2", "one statement"),
        ("PROFILE RETURN 1", "cannot start"),
        ("CYPHER 5 PROFILE RETURN 1", "cannot start"),
        ("CYPHER 5 CALL dbms.listConfig()", "procedure"),
        ("ALTER CURRENT USER SET PASSWORD FROM 'a' TO 'b'", "cannot start"),
        ("\\u0043ALL dbms.components()", "needs quotes"),
        ("WITH 'a\\u0027 AS a CALL dbms.components() YIELD name RETURN name //'", "escape"),
        ("WITH 1 AS a // \\u000a CALL dbms.components() YIELD name\nRETURN a", "escape"),
        ("WITH 1 AS `a\\u0060 CALL dbms.components() YIELD name RETURN name //`", "escape"),
        ("RETURN 'open", "never closed"),
        ("RETURN 1 /* open", "never closed"),
    ],
)
def test_text_that_does_more_than_read_is_refused(cypher, reason):
    with pytest.raises(InputError, match=reason):
        check_query(cypher)


@pytest.mark.parametrize(
    ("cypher", "reason"),
    [
        ("LOAD CSV FROM 'file:///a.csv' AS row RETURN row", "LoadCSV"),
        ("SHOW TRANSACTIONS", "ShowTransactions"),
        ("TERMINATE TRANSACTION 'neo4j-transaction-0'", "TerminateTransactions"),
        ("CALL dbms.components()", "dbms.components|would write"),
        ("CALL db.ping()", "db.ping"),
        ("CALL { RETURN 1 AS x } IN TRANSACTIONS RETURN x", "TransactionApply"),
        ("MATCH (n:Nothing) SET n.x = 1", "would write"),
    ],
)
def test_plan_check_refuses_without_help_from_the_text_check(database, cypher, reason):
    with pytest.raises(InputError, match=reason):
        database.read(lambda tx: check_plan(tx, cypher, {}))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "empty"),
        ("true) OR (true", "closes nothing"),
        ("true /* ( */ ) WITH l WHERE (true", "closes nothing"),
        ("l.id = '(' ) OR (true", "closes nothing"),
        ("[1) = (1]", "closes nothing"),
        ("(true", "lacks"),
        ("true; RETURN 1", "one statement"),
        ("a.network = $network", "parameter"),
    ],
)
def test_condition_cannot_leave_its_parentheses(text, reason):
    with pytest.raises(InputError, match=reason):
        check_expression(text)
