"""Each limit, on a real server that the system allows little more memory than it started with."""

import gzip
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest

from owlnest.limits import MEBIBYTE
from tests.api.samples import (
    ADVISED,
    CHAIN,
    DOCTORS,
    SLOW,
    TURTLE,
    problem,
    put,
    query,
    running_queries,
    satisfiability,
    update,
    values,
)
from tests.server import running_server, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="The memory cap needs Linux")

HEADROOM = 1024 * MEBIBYTE


@pytest.fixture(scope="module")
def capped():
    import resource

    limits = {"TIMEOUT": 60, "MAX_MEMORY_MB": 32, "MAX_QUERY_LENGTH": 20_000, "MAX_NESTING": 30, "MAX_UPLOAD_MB": 1}
    limits |= {"MAX_TYPES": 600, "MAX_REWRITINGS": 3}
    with running_server(**{f"OWLNEST_{name}": str(value) for name, value in limits.items()}) as server:
        put(server.http, "doctors", DOCTORS).raise_for_status()
        put(server.http, "chain", CHAIN).raise_for_status()
        status = Path(f"/proc/{server.process.pid}/status").read_text()
        cap = 1024 * int(re.search(r"VmData:\s+(\d+)", status)[1]) + HEADROOM
        resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (cap, cap))
        yield server


@pytest.fixture
def http(capped):
    yield capped.http
    wait_until(lambda: running_queries(capped.http) == 0)
    assert values(query(capped.http, "doctors", ADVISED)) == ["euler", "riemann"], "The server goes on serving."


def test_the_time_limit_reaches_into_a_search(http):
    assert "0.3 s" in problem(query(http, "chain", SLOW, timeout=0.3), 503)["detail"]


def test_an_update_that_runs_out_of_time_changes_nothing(http):
    text = f"INSERT DATA {{ :a :p :b }} ; INSERT {{ ?x :p ?x }} WHERE {{ {SLOW} }}"
    problem(http.post("/kbs/chain/update?timeout=0.3", data={"update": text}), 503)
    assert http.get("/kbs/chain").json()["triples"] == 20_000


def test_a_client_that_leaves_cancels_its_query(http):
    with pytest.raises(httpx.ReadTimeout):
        http.post("/kbs/chain/query", json={"query": SLOW}, timeout=0.3)
    # Well before the time limit would have ended it.
    assert wait_until(lambda: running_queries(http) == 0, seconds=20)


def test_small_queries_are_answered_while_heavy_ones_run(http):
    with ThreadPoolExecutor() as background:
        heavy = [background.submit(query, http, "chain", SLOW, timeout=2) for _ in range(2)]
        wait_until(lambda: running_queries(http) == 2)
        assert values(query(http, "doctors", ADVISED)) == ["euler", "riemann"]
        assert http.get("/health").status_code == 200
        assert running_queries(http) == 2
    assert [response.result().status_code for response in heavy] == [503, 503]


@pytest.mark.parametrize(
    "text",
    [
        "SELECT * { ?a :next ?b . ?c :next ?d }",
        "SELECT * { ?a :next+ ?b }",
        "SELECT * { ?a :next ?b OPTIONAL { ?c :next ?d } }",
        f'SELECT ?a ("{"x" * 10_000}" AS ?long) {{ ?a :next ?b }}',
        "SELECT (COUNT(DISTINCT ?long) AS ?n) { ?a :next ?b "
        f'BIND (REPLACE(CONCAT(STR(?a), "{"x" * 5000}"), "x", "{"y" * 100}") AS ?long) }}',
    ],
    ids=["join", "path", "optional", "written result", "computed terms"],
)
def test_too_many_rows_are_an_error_and_never_a_short_answer(http, text):
    assert "max_memory_mb" in problem(http.post("/kbs/chain/sparql", data={"query": text}), 413)["detail"]


@pytest.mark.parametrize("length", [20_001, 1_000_000])
def test_a_long_query_or_update_is_refused(http, length):
    assert "max_query_length" in problem(query(http, "doctors", "ASK {}".ljust(length)), 413)["detail"]
    assert "max_query_length" in problem(update(http, "doctors", "CLEAR ALL".ljust(length)), 413)["detail"]


@pytest.mark.parametrize("shape", ["ASK {{ ?x {0}:p{1} ?y }}", "ASK {{ FILTER {0}1{1} }}"])
def test_a_deep_query_is_refused(http, shape):
    assert "max_nesting" in problem(query(http, "doctors", shape.format("(" * 5000, ")" * 5000)), 413)["detail"]


def test_satisfiability_of_forty_variables_stops_at_the_limit_on_types_or_time(http):
    turtle, text = satisfiability(40)
    put(http, "sat", turtle).raise_for_status()
    assert "max_types" in problem(query(http, "sat", text), 413)["detail"]
    assert "0.01 s" in problem(query(http, "sat", text, timeout=0.01), 503)["detail"]


def test_too_many_rewritings_are_refused(http):
    put(http, "tree", satisfiability(6)[0]).raise_for_status()
    clique = " ".join(f"?v{one} (:next|^:next)+ ?v{other} ." for one in range(5) for other in range(one))
    assert "max_rewritings" in problem(query(http, "tree", f"SELECT ?v0 {{ {clique} }}"), 413)["detail"]


@pytest.mark.parametrize(
    "upload",
    [
        {"content": b" " * (MEBIBYTE + 1), "headers": TURTLE},
        {"content": [b" " * MEBIBYTE] * 2, "headers": TURTLE},
        {"files": [("files", (name, b" " * 600_000)) for name in ("a.ttl", "b.ttl")]},
        {"content": gzip.compress(b" " * MEBIBYTE) * 900, "headers": TURTLE},
        {"files": [("files", (name, gzip.compress(b" " * 600_000))) for name in ("a.ttl.gz", "b.ttl.gz")]},
    ],
    ids=["declared", "chunked", "multipart", "unzipped", "unzipped together"],
)
def test_a_large_upload_is_refused(http, upload):
    assert "max_upload_mb" in problem(http.put("/kbs/doctors", **upload), 413)["detail"]
