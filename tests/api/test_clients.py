"""Existing clients, unchanged, against a running server."""

import pytest
import rdflib
import SPARQLWrapper
from rdflib.plugins.stores.sparqlstore import SPARQLStore, SPARQLUpdateStore

from tests.api.samples import ADVISED, DOCTORS, put

EX = rdflib.Namespace("http://example.org/")
CONSTRUCT = "CONSTRUCT WHERE { ?x :advisor ?y }"


@pytest.fixture
def endpoint(server):
    put(server.http, "clients", DOCTORS).raise_for_status()
    return f"{server.url}/kbs/clients/sparql"


def ask(endpoint, text, format=SPARQLWrapper.XML, method="GET", request_method=SPARQLWrapper.URLENCODED):
    client = SPARQLWrapper.SPARQLWrapper(endpoint, returnFormat=format)
    client.setMethod(method)
    client.setRequestMethod(request_method)
    client.setQuery(text)
    return client.query()


@pytest.mark.parametrize(
    "transport", [("GET", "urlencoded"), ("POST", "urlencoded"), ("POST", SPARQLWrapper.POSTDIRECTLY)]
)
def test_sparqlwrapper_selects(endpoint, transport):
    bindings = ask(endpoint, ADVISED, SPARQLWrapper.JSON, *transport).convert()["results"]["bindings"]
    assert [row["x"]["value"] for row in bindings] == [str(EX.euler), str(EX.riemann)]


def test_sparqlwrapper_reads_its_other_formats(endpoint):
    assert len(ask(endpoint, ADVISED).convert().getElementsByTagName("uri")) == 2
    assert ask(endpoint, ADVISED, SPARQLWrapper.CSV).convert().decode().split() == ["x", str(EX.euler), str(EX.riemann)]
    assert b"riemann" in ask(endpoint, CONSTRUCT, SPARQLWrapper.TURTLE).convert()


@pytest.mark.parametrize("format", [SPARQLWrapper.XML, SPARQLWrapper.JSONLD])
def test_sparqlwrapper_constructs_a_graph(endpoint, format):
    assert list(ask(endpoint, CONSTRUCT, format).convert()) == [(EX.riemann, EX.advisor, EX.gauss)]


def test_sparqlwrapper_updates_at_its_one_endpoint(endpoint):
    ask(endpoint, "INSERT DATA { :klein a :Doctor }", method="POST")
    assert ask(endpoint, "ASK { :klein :advisor [] }", SPARQLWrapper.JSON).convert()["boolean"] is True


@pytest.mark.parametrize("options", [{}, {"returnFormat": "json", "method": "POST"}, {"method": "POST_FORM"}])
def test_rdflibs_store_reads(endpoint, options):
    graph = rdflib.Graph(SPARQLStore(endpoint, **options), rdflib.graph.DATASET_DEFAULT_GRAPH_ID)
    assert graph.value(EX.riemann, EX.born) == rdflib.Literal(1826)
    assert (EX.euler, EX.name, rdflib.Literal("Леонард Эйлер", "ru")) in graph
    assert [row.x for row in graph.query(ADVISED)] == [EX.euler, EX.riemann]


def test_rdflibs_store_constructs_and_writes(endpoint):
    graph = rdflib.Graph(SPARQLUpdateStore(endpoint, endpoint.replace("/sparql", "/update")), EX.graph)
    graph.add((EX.klein, EX.advisor, EX.pluecker))
    assert list(graph.query(CONSTRUCT)) == [(EX.klein, EX.advisor, EX.pluecker)]
    graph.remove((EX.klein, None, None))
    assert (EX.klein, EX.advisor, EX.pluecker) not in graph
