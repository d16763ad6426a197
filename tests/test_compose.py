"""docker-compose.yml, as far as it can be checked without Docker. The recovery tests run its commands."""

import re
import subprocess
import sys
from pathlib import Path

import yaml

FILE = Path(__file__).resolve().parents[1] / "docker-compose.yml"
TEXT = FILE.read_text()
COMPOSE = yaml.safe_load(TEXT)
SERVICES = COMPOSE["services"]


def test_the_file_follows_the_compose_specification():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", FILE]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_services_name_only_what_is_declared_and_have_health_checks():
    for service in SERVICES.values():
        assert service["healthcheck"]["test"][0] in ("CMD", "CMD-SHELL")
        assert set(service["networks"]) <= set(COMPOSE["networks"])
        assert set(service.get("depends_on", ())) <= set(SERVICES)
        assert {volume.partition(":")[0] for volume in service.get("volumes", ())} <= set(COMPOSE["volumes"])


def test_no_secret_has_a_default_and_none_reaches_the_workers():
    assert set(re.findall(r"(?<!\$)\$\{\w+(..)", TEXT)) == {":?"}
    for name in ("scheduler", "worker"):
        assert {"environment", "ports"}.isdisjoint(SERVICES[name])
        assert SERVICES[name]["networks"] == ["cluster"]


def test_neo4j_has_time_to_stop():
    assert int(SERVICES["neo4j"]["stop_grace_period"].removesuffix("s")) >= 60
