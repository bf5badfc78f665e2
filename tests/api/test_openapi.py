"""The OpenAPI document held against the service."""

import subprocess
import sys

import pytest

from owlnest.graph.dataset import Dataset
from owlnest.graph.readers import read_paths
from owlnest.snapshot import Snapshot
from tests.api.samples import DOCTORS, api_client, put
from tests.server import environment
from tests.shared import ROOT

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
CONFIGURATION = """
hooks = "hooks.py"
[checks]
not_a_server_error.expected-statuses = ["2xx", "3xx", "4xx", 503]
"""
HOOKS = """
import schemathesis
schemathesis.serializer.alias(["application/sparql-query", "application/sparql-update", "text/turtle"], "text/plain")
"""


@pytest.fixture
def example():
    with api_client(Snapshot(Dataset.of(read_paths([ROOT / "ontologies"])))) as http:
        yield http


def execute(http, method, path, operation):
    """What Swagger UI sends when Execute is pressed on an untouched form."""
    examples = {
        parameter["name"]: parameter["example"]
        for parameter in operation.get("parameters", ())
        if "example" in parameter
    }
    url = path.format(name=examples.pop("name", None))
    if "requestBody" not in operation:
        return http.request(method, url, params=examples)
    media_type, body = next(iter(operation["requestBody"]["content"].items()))
    payload = {"json" if media_type == "application/json" else "content": body["example"]}
    return http.request(method, url, headers={"Content-Type": media_type}, **payload)


def test_every_example_works_on_the_example_ontology(example):
    paths = example.get("/openapi.json").json()["paths"]
    operations = [(method, path, operation) for path in paths for method, operation in paths[path].items()]
    operations.sort(key=lambda operation: {"put": 0, "delete": 2}.get(operation[0], 1))
    responses = {(method, path): execute(example, method, path, operation) for method, path, operation in operations}
    refused = {route: response.status_code for route, response in responses.items() if not response.is_success}
    assert refused == {("post", "/data"): 403, ("post", "/update"): 403}, "Only writes to the files are refused."
    assert responses["post", "/query"].json()["answers"]
    assert responses["post", "/explain"].json()["holds"]
    assert responses["get", "/sparql"].json()["results"]["bindings"]


def test_schemathesis_finds_no_server_error_and_no_undocumented_response(server, tmp_path):
    pytest.importorskip("schemathesis")
    put(server.http, "default", DOCTORS)
    (tmp_path / "schemathesis.toml").write_text(CONFIGURATION)
    (tmp_path / "hooks.py").write_text(HOOKS)
    options = ["--checks", CHECKS, "--max-examples", "15", "--seed", "1", "--phases", "examples,coverage,fuzzing"]
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json", *options]
    run = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert " passed" in run.stdout
