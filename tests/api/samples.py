"""Small knowledge bases, and the requests that most tests of the API make."""

import random
import re
from contextlib import contextmanager

from fastapi.testclient import TestClient

from owlnest.api.app import create_app
from owlnest.api.settings import Settings
from owlnest.catalog.catalog import Catalog

EX = "http://example.org/"
PREFIXES = f"""@prefix : <{EX}> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
DOCTORS = """
:Doctor rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :advisor ; owl:someValuesFrom :Doctor ] .
:Doctor owl:disjointWith :Thesis .
:riemann a :Doctor ; :advisor :gauss ; :born 1826 .
:euler a :Doctor ; :name "Leonhard Euler" , "Леонард Эйлер"@ru .
"""
ADVISED = "SELECT ?x { ?x :advisor ?someone } ORDER BY ?x"
CHAIN = "".join(f":n{number} :next :n{number + 1} .\n" for number in range(20_000))
# Little memory and much time: from every node, a search of the whole chain for a neighbour at an even distance.
_EVEN_STEPS = "/".join(["((:next|^:next)/(:next|^:next))*"] * 10)
SLOW = f"SELECT ?x {{ ?x :next ?y FILTER EXISTS {{ ?y {_EVEN_STEPS} ?x }} }}"
TURTLE = {"Content-Type": "text/turtle"}


@contextmanager
def api_client(from_files=None, **options):
    """A client of the application in this process."""
    settings = Settings(**options)
    app = create_app(Catalog(settings.limits, from_files=from_files), settings)
    with TestClient(app, base_url="http://localhost") as client:
        yield client


def put(http, name, turtle, **headers):
    return http.put(f"/kbs/{name}", content=PREFIXES + turtle, headers=TURTLE | headers)


def update(http, name, text, **headers):
    return http.post(
        f"/kbs/{name}/update", content=text, headers={"Content-Type": "application/sparql-update"} | headers
    )


def query(http, name, text, **options):
    return http.post(f"/kbs/{name}/query", json={"query": text, **options})


def values(response):
    """The first column of a response of /query, in short names."""
    assert response.status_code == 200, response.text
    page = response.json()
    return [str(answer[page["variables"][0]]).removeprefix(EX) for answer in page["answers"]]


def problem(response, status):
    """The body of a response that must be this error."""
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json"), (
        response.text
    )
    assert response.json()["status"] == status
    assert "Traceback" not in response.text
    return response.json()


def running_queries(http):
    return float(re.search(r'owlnest_jobs{pool="read"} (\S+)', http.get("/metrics").text)[1])


def satisfiability(variables, seed=1):
    """Turtle whose unnamed objects are all truth assignments, and a query whose tests are a 3-CNF's clauses."""
    turtle = ":a a :L0 .\n" + "".join(
        f":L{level - 1} rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :{value}{level} ; "
        f"owl:someValuesFrom owl:Thing ] . :{value}{level} rdfs:range :L{level} ; rdfs:subPropertyOf :next .\n"
        for level in range(1, variables + 1)
        for value in "tf"
    )
    choices = random.Random(seed)
    clauses = [
        "|".join(f"^:{choices.choice('tf')}{level}" for level in choices.sample(range(1, variables + 1), 3))
        for _ in range(5 * variables)
    ]
    tests = "/".join(f"[(^:next)*/({clause})]" for clause in clauses)
    return turtle, f"ASK {{ :a :next*/[a :L{variables}]/{tests} ?leaf }}"
