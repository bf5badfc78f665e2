"""The service: small queries over HTTP, writes, and reopening."""

import re
import sys
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import count

from fastapi import FastAPI

from benchmarks import peers
from benchmarks.lubm import load
from benchmarks.measuring import Row, check_agreement, in_turns, process, rows_in
from benchmarks.workloads import ROOT, UB, emptied, lubm, lubm_ontology, lubm_queries
from owlnest import Limits
from owlnest.catalog.catalog import Catalog
from owlnest.catalog.store import Store
from owlnest.graph.readers import read_paths, read_text
from owlnest.limits import Budget

_CLIENTS = 16
_UNITS = {"us": 1e-6, "ms": 1e-3, "s": 1.0}

empty = FastAPI()


@empty.get("/")
async def nothing() -> dict[str, str]:
    return {}


def small_queries() -> Iterator[Row]:
    ports = peers.free_port(), peers.free_port()
    bare = [sys.executable, "-m", "uvicorn", "benchmarks.service:empty", "--no-access-log", "--port", str(ports[0])]
    with (
        peers.server(bare, ports[0], ROOT) as nothing,
        peers.owlnest_server(ports[1], lubm_ontology(), lubm(10)) as ours,
    ):
        url = peers.query_url(f"{ours}/sparql", lubm_queries()["q01"])
        # Turns are taken, so that a slow spell of the machine hits both.
        turns = [(_hammer(url), _hammer(nothing)) for _ in range(7)]
    (rate, p50, p99), (empty_rate, _, _) = (sorted(side)[3] for side in zip(*turns, strict=True))
    yield Row(f"LUBM query 1 over HTTP, {_CLIENTS} clients", rate, "an empty FastAPI route", empty_rate, 2, "/s", False)
    yield Row("The same, p50", p50)
    yield Row("The same, p99", p99)


def small_queries_on_virtuoso() -> Iterator[Row]:
    """Query 1 needs no reasoning, so the bare data gives Virtuoso the same rows."""
    port = peers.free_port()
    with peers.virtuoso(lubm(10)) as endpoint, peers.owlnest_server(port, lubm_ontology(), lubm(10)) as address:
        urls = [peers.query_url(url, lubm_queries()["q01"]) for url in (f"{address}/sparql", endpoint)]
        bare = [sorted(row.strip(b'<>"') for row in rows_in(peers.fetch(url))) for url in urls]
        check_agreement("Query 1", *bare, "Virtuoso")
        ours, theirs = (_hammer(url)[0] for url in urls)
    yield Row(f"LUBM query 1 over HTTP, {_CLIENTS} clients", ours, "Virtuoso", theirs, unit="/s")


def storage() -> Iterator[Row]:
    folder, numbers = emptied("store"), count()

    def add(catalog: Catalog) -> None:
        student = f"<urn:student{next(numbers)}>"
        facts = f"{student} a <{UB}GraduateStudent> ; <{UB}advisor> <urn:professor> ; <{UB}name> 'Someone' ."
        catalog.add("lubm", [read_text(facts)], Budget())

    def reopen() -> Catalog:
        with closing(Store(folder)) as store:
            return Catalog(Limits(), store)

    loading = partial(load, lubm(10))
    with closing(Store(folder)) as store:
        catalog = Catalog(Limits(), store)
        catalog.replace("lubm", read_paths([lubm_ontology(), lubm(10)]), Budget.untimed())
        times = in_turns(partial(add, catalog), loading)
        yield Row("lubm10, three facts added and on disk", times[0], "a full load", times[1], 0.05, peer=False)
        triples = catalog.snapshot("lubm").report.triples
    check_agreement("Reopening", reopen().snapshot("lubm").report.triples, triples, "the state before")
    times = in_turns(reopen, loading)
    yield Row("lubm10, reopened from its store", times[0], "loading its files", times[1], 1 / 3, peer=False)


def _hammer(url: str) -> tuple[float, float, float]:
    """Requests a second, and the median and 99th percentile of their latency."""
    accept = "Accept: application/sparql-results+json"
    report = process(
        [peers.program("wrk"), "-t1", f"-c{_CLIENTS}", "-d3s", "--latency", "-H", accept, url], limit=60
    ).output
    check_agreement("Requests under load", "Non-2xx" in report, False, "the expected status")
    latencies = {
        share: float(value) * _UNITS[unit] for share, value, unit in re.findall(r"(\d+)% +([\d.]+)(\w+)", report)
    }
    return float(report.split("Requests/sec:")[1].split()[0]), latencies["50"], latencies["99"]
