"""The queue, with a query that runs until its budget ends or the test lets it go."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from owlnest.catalog.catalog import Catalog
from owlnest.limits import Limits
from owlnest.snapshot import Snapshot
from tests.api.samples import api_client, problem, put, query, update
from tests.server import wait_until

ENDLESS = "ASK { } # endless"


@pytest.fixture
def release(monkeypatch):
    release, answer = threading.Event(), Snapshot.query

    def held(snapshot, text, reasoning, budget, **options):
        while text == ENDLESS and not release.wait(0.005):
            budget.check()
        return answer(snapshot, text, reasoning, budget, **options)

    monkeypatch.setattr(Snapshot, "query", held)
    return release


def start_endless(http, background, count):
    put(http, "kb", "")
    responses = [background.submit(query, http, "kb", ENDLESS) for _ in range(count)]
    wait_until(lambda: len(http.app.state.service.readers) == count)
    return responses


def test_small_queries_health_and_writes_pass_heavy_queries(release):
    with api_client() as http, ThreadPoolExecutor() as background:
        heavy = start_endless(http, background, 4)
        assert http.get("/health").status_code == 200
        assert query(http, "kb", "ASK {}").status_code == 200
        assert update(http, "kb", "INSERT DATA { :a :p :b }").status_code == 200
        assert not any(response.done() for response in heavy)
        release.set()


def test_a_full_queue_refuses_at_once_and_recovers(release):
    with api_client(workers=1, max_queue=1) as http, ThreadPoolExecutor() as background:
        admitted = start_endless(http, background, 2)
        refused = query(http, "kb", "ASK {}")
        assert "queue" in problem(refused, 503)["detail"]
        assert refused.headers["Retry-After"] == "1"
        assert http.get("/health").status_code == 200
        release.set()
        assert [response.result().status_code for response in admitted] == [200, 200]
        assert query(http, "kb", "ASK {}").status_code == 200


def test_time_in_the_queue_counts(release):
    with api_client(workers=1) as http, ThreadPoolExecutor() as background:
        [heavy] = start_endless(http, background, 1)
        assert "0.1 s" in problem(query(http, "kb", "ASK {}", timeout=0.1), 503)["detail"]
        assert not heavy.done()
        release.set()


def test_a_request_cannot_raise_the_servers_time_limit(release):
    with api_client(limits=Limits(timeout=0.1)) as http:
        put(http, "kb", "")
        assert "0.1 s" in problem(query(http, "kb", ENDLESS, timeout=3600), 503)["detail"]
        assert (
            "0.1 s" in problem(http.get("/kbs/kb/sparql", params={"query": ENDLESS, "timeout": "inf"}), 503)["detail"]
        )


def test_a_query_that_overlooks_its_deadline_keeps_its_worker_but_not_its_client(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(Snapshot, "query", lambda *_, **__: release.wait(30))
    with api_client(workers=1, max_queue=0) as http:
        put(http, "kb", "")
        assert "0.1 s" in problem(query(http, "kb", "ASK {}", timeout=0.1), 503)["detail"]
        assert "queue" in problem(query(http, "kb", "ASK {}"), 503)["detail"]
        release.set()
        wait_until(lambda: not http.app.state.service.readers)


def test_a_write_that_ends_past_its_deadline_is_still_acknowledged(monkeypatch):
    change = Catalog.change
    monkeypatch.setattr("owlnest.api.workers._OVERTIME_SECONDS", 0)

    def slow_to_return(catalog, name, change_for, budget):
        written = change(catalog, name, change_for, budget)
        wait_until(lambda: budget.seconds_left < -0.1)
        return written

    with api_client() as http:
        put(http, "kb", "")
        update(http, "kb", "INSERT DATA { :a :p :b }")
        monkeypatch.setattr(Catalog, "change", slow_to_return)
        assert http.post("/kbs/kb/update?timeout=1", data={"update": "INSERT DATA { :a :p :c }"}).json()["triples"] == 2
