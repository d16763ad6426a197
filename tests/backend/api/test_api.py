"""A real server, with a real Neo4j and a local Dask cluster."""

import io
import json
import os
import re
import signal
import zipfile

import pytest
from jsonschema import Draft202012Validator
from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.test import encode_multipart

from tests.networks import hard_roads
from tests.service import Service, eventually, solvers_of

LINKS = "id,from,to,km,risk\ntown,a,c,1,10\nring1,a,b,1,1\nring2,b,c,1,1\n"
DEMANDS = "id,source,target,volume\nfuel,a,c,2\n"

pytestmark = pytest.mark.usefixtures("empty_graph")


class CheckedService(Service):
    """Every reply must match the server's own OpenAPI description."""

    description = None

    def call(self, method, path, body=None, headers=None):
        self.description = self.description or super().call("GET", "openapi.json").json
        reply = super().call(method, path, body, headers)
        for route, operations in self.description["paths"].items():
            if (
                re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", route), f"/api/v1/{path.partition('?')[0]}")
                and method.lower() in operations
            ):
                responses = operations[method.lower()]["responses"]
                assert str(reply.status) in responses or reply.status >= 400
                described = responses.get(str(reply.status), responses["default"])
                if content := described.get("content", {}).get("application/json"):
                    schema = {**content["schema"], "components": self.description["components"]}
                    assert not [
                        error.message for error in Draft202012Validator(schema).iter_errors(reply.json)
                    ]
        return reply

    def upload(self, method, path, options=None, **files):
        parts = MultiDict([("options", json.dumps(options or {}))])
        for field, named in files.items():
            for filename, text in named.items():
                parts.add(field, FileStorage(io.BytesIO(text.encode()), filename))
        boundary, body = encode_multipart(parts)
        return self.call(method, path, body, {"Content-Type": f"multipart/form-data; boundary={boundary}"})


@pytest.fixture(scope="module")
def api(server, tmp_path_factory):
    environment = {**os.environ, "NETWRIGHT_HOME": str(server.home), "NETWRIGHT_UPLOAD_MB": "1"}
    with CheckedService(environment, tmp_path_factory.mktemp("api") / "log") as service:
        eventually(lambda: service.call("GET", "health").status == 200)
        yield service
        os.killpg(service.process.pid, signal.SIGINT)  # As Ctrl-C does, to all that shares the terminal.
        assert service.process.wait(60) == 0
    assert "Traceback" not in service.log.read_text()


def test_upload_plan_pin_compare_publish_and_roll_back(api, name, published):
    files = {"files": {"../../roads.csv": LINKS}, "demands": {"fuel.csv": DEMANDS}}
    seen = api.upload("POST", "inspect", {"mapping": {"link.length": "km"}}, **files).json
    assert ([file["file"] for file in seen["files"]], seen["problems"]["hazmat"]["ready"]) == (
        ["roads.csv", "fuel.csv"],
        True,
    )
    assert api.call("GET", f"networks/{name}").status == 404
    assert api.upload("PUT", f"networks/{name}", {"mapping": {"link.length": "km"}}, **files).status == 201
    assert api.get(f"networks/{name}/problems")["hazmat"]["ready"]

    job = api.ended(api.submit(problem="hazmat", network=name))
    first = job["plan"]
    assert (job["state"], job["outcome"], job["history"][-1][1:], published()) == (
        "done",
        "published",
        [4, 4],
        (["town"], [first]),
    )
    assert api.get(f"plans/{first}")["links"]["town"]["open"] is False
    assert api.get(f"plans/{first}/timeline")["builds"] == []

    assert (
        "stale"
        in api.call(
            "PATCH", f"networks/{name}/pins", {"problem": "hazmat", "pins": {"link:town": True}}
        ).json["warnings"][0]
    )
    assert api.get(f"networks/{name}")["published"]["hazmat"]["stale"]
    second = api.ended(api.submit(**api.get(f"plans/{first}")["request"] | {"publish": False}))["plan"]
    assert api.get(f"plans/{second}/diff?against={first}")["objective_change"] == 16
    assert api.call("POST", f"plans/{second}/publish").json["published_by"] == "api"
    assert api.call("POST", f"plans/{first}/publish").status == 400
    api.call("PATCH", f"networks/{name}/pins", {"problem": "hazmat", "pins": {"link:town": None}})
    assert (api.call("POST", f"plans/{first}/publish").status, published()) == (200, (["town"], [first]))

    page = api.call("GET", f"plans?network={name}&limit=1&offset=1")
    assert ([plan["id"] for plan in page.json], page.headers["X-Total-Count"]) == ([first], "2")
    assert b"town,a,c" in api.call("GET", f"plans/{first}/export?format=csv").data
    assert (
        "links.csv" in zipfile.ZipFile(io.BytesIO(api.call("GET", f"networks/{name}/export").data)).namelist()
    )
    assert api.call("DELETE", f"plans/{second}").status == 204
    assert api.call("DELETE", f"networks/{name}").status == 200
    assert api.call("GET", f"jobs/{job['id']}").status == 404


def test_a_stored_network_can_be_edited_and_given_new_demands(api, stored):
    api.call(
        "PATCH",
        f"networks/{stored}/attributes",
        {"kind": "link", "id": "spur", "values": {"capacity": "unlimited"}},
    )
    api.call("PATCH", f"networks/{stored}", {"params": {"ties": "worst"}})
    assert (
        api.upload(
            "POST", f"networks/{stored}/data?add=true", demands={"more.csv": "source,target,volume\nb,d,7\n"}
        ).status
        == 200
    )
    graph = api.get(f"networks/{stored}/graph")
    assert (graph["links"][2]["capacity"], sorted(demand["volume"] for demand in graph["demands"])) == (
        "unlimited",
        [2, 7],
    )
    assert api.get(f"networks/{stored}")["params"] == {"ties": "worst"}
    small = api.get(f"networks/{stored}/graph?limit=3")
    assert (small["cut_down"], [node["id"] for node in small["nodes"]], small["total"]["links"]) == (
        True,
        ["a", "b", "c"],
        4,
    )


def test_each_warning_of_an_import_comes_once_and_with_its_parts(api, name):
    reply = api.upload(
        "PUT", f"networks/{name}", files={"roads.csv": "from,to,pin_hazmat_opn\na,b,no\n"}
    ).json
    assert (len(reply["warnings"]), len(reply["warning_parts"])) == (1, 1)


def test_a_cancel_keeps_the_best_plan_unpublished(api, store, name, published):
    store.import_network(name, hard_roads())
    id_ = api.submit(problem="hazmat", network=name, time_limit=600, workers=1)
    live = api.job_when(id_, lambda job: job["objective"] and job["bound"])
    assert api.call("DELETE", f"jobs/{id_}").json["cancel_requested"]
    job = api.ended(id_)
    plan = api.get(f"plans/{job['plan']}")
    assert (job["state"], plan["stopped_by"], plan["published"]) == ("cancelled", "cancelled", False)
    assert plan["objective"] <= live["objective"] * (1 + 1e-9)
    assert (published(), solvers_of(api.process)) == (([], ["none"]), [])


def test_a_sweep_groups_its_plans_and_publishes_none(api, stored, published):
    request = {"problem": "hazmat", "network": stored, "over": "max_closed", "values": [0, 1]}
    assert api.call("POST", "sweeps", request | {"values": [0, -1]}).status == 400
    id_ = api.call("POST", "sweeps", request).json["id"]
    sweep = eventually(lambda: (found := api.get(f"sweeps/{id_}"))["ended"] and found)
    assert [
        (run["value"], run["plan"]["objective"], run["figures"]["closed_links"]) for run in sweep["runs"]
    ] == [(0, 20, 0), (1, 4, 1)]
    assert (api.get(f"sweeps?network={stored}"), published()) == ([sweep], ([], ["none"]))


def test_a_running_server_fires_a_schedule_from_the_command_line(api, netwright, stored, published):
    netwright(
        "schedule", "add", stored, "hazmat", stored, "--cron", "* * * * * *", "--webhook", "env:NO_SUCH_HOOK"
    )
    [*_, first] = eventually(lambda: api.get(f"jobs?schedule={stored}&state=done"))
    paused = api.call("PATCH", f"schedules/{stored}", {"paused": True}).json
    assert (paused["next_firings"], paused["calls_webhook"], "NO_SUCH_HOOK" in json.dumps(paused)) == (
        [],
        True,
        False,
    )
    assert published() == (["town"], [first["plan"]])
    assert "NO_SUCH_HOOK holds no" in api.job_when(first["id"], lambda job: job["webhook"])["webhook"]
    assert api.call("DELETE", f"schedules/{stored}").status == 204
    assert api.get("firings?cron=30+2+*+*+1-5&timezone=Europe/Paris")["in_words"].startswith(
        "At 02:30 on Monday through Friday"
    )


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "message"),
    [
        ("GET", "plans/nope", None, 404, 'no plan "nope"'),
        ("GET", "nope", None, 404, "no such route"),
        ("PUT", "jobs", {}, 405, "not allowed"),
        ("GET", "plans?limit=0", None, 400, 'limit is "0"'),
        ("POST", "jobs", b"{", 400, "one JSON object"),
        ("POST", "jobs", {"problem": "hazmat", "time_limit": -1, "colour": 1}, 400, "network is missing"),
        ("POST", "jobs", {"problem": "hazmatt", "network": "x"}, 400, 'Did you mean "hazmat"'),
        ("POST", "jobs", {"problem": "hazmat", "network": "no such"}, 404, 'no network "no such"'),
        (
            "POST",
            "schedules",
            {"webhook": "http://127.0.0.1/", "demands_file": "x"},
            400,
            'no parameter "webhook"',
        ),
        ("POST", "query", {"cypher": "CREATE (:X)"}, 400, "read"),
        ("POST", "query", {"cypher": "CALL dbms.listConnections()"}, 400, "dbms.listConnections"),
        ("POST", "query", {"cypher": "x" * 4_500_000}, 413, "4 MB"),
        ("POST", "inspect", None, 400, '"files"'),
    ],
    ids=lambda value: str(value)[:20],
)
def test_every_error_has_one_shape(api, method, path, body, status, message):
    reply = api.call(method, path, body)
    assert (reply.status, reply.json["status"], set(reply.json) - {"fault_parts"}) == (
        status,
        status,
        {"error", "status", "faults"},
    )
    assert message in reply.json["error"]


def test_a_bad_upload_names_the_file_and_stores_nothing(api, name):
    reply = api.upload(
        "PUT", f"networks/{name}", files={"roads.csv": "source,target,length\na,b,1\nb,c,far\n"}
    )
    assert reply.json["faults"][0].startswith("roads.csv line 3")
    assert api.upload("PUT", f"networks/{name}", files={"big.csv": "a,b\n" * 300_000}).status == 413
    assert api.call("GET", f"networks/{name}").status == 404


def test_the_console_caps_its_rows_and_says_so(api):
    reply = api.call(
        "POST",
        "query",
        {"cypher": "UNWIND range(1, $n) AS z RETURN z, 0 AS a", "params": {"n": 3}, "max_rows": 2},
    )
    assert (reply.data.replace(b" ", b"").strip(), reply.headers["X-Truncated"]) == (
        b'[{"z":1,"a":0},{"z":2,"a":0}]',
        "true",
    )


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.example"},
        {"Host": "localhost.example"},
        {"Origin": "http://elsewhere.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
    ],
)
def test_other_sites_are_refused(api, headers):
    assert api.call("GET", "problems", headers=headers).status == 403
    assert api.call("GET", "problems", headers={"Origin": api.url}).status == 200
