"""Small knowledge bases and their answers, in few words."""

import json
from pathlib import Path

from owlnest.graph.dataset import Dataset
from owlnest.graph.readers import read_text
from owlnest.snapshot import Snapshot

EX = "http://example.org/"
PREFIXES = f"""@prefix : <{EX}> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""


def snapshot_of(turtle, limits=None):
    return Snapshot(Dataset.of([read_text(PREFIXES + turtle)]), limits)


def rows_of(result):
    """Sorted lists of local names and lexical forms. A true ASK is one empty row."""
    parsed = json.loads(result.serialize("json"))
    if "boolean" in parsed:
        return [[]] if parsed["boolean"] else []
    names = parsed["head"]["vars"]
    return sorted([row[name]["value"].removeprefix(EX) for name in names] for row in parsed["results"]["bindings"])


def answers(turtle, query, reasoning="certain"):
    """The rows of a result that must be complete, each as one string: `["a b", "a c"]`."""
    result = snapshot_of(turtle).query(query, reasoning)
    assert result.complete, result.warnings
    return [" ".join(row) for row in rows_of(result)]


def some(role, filler="owl:Thing"):
    return f"[ owl:onProperty {role} ; owl:someValuesFrom {filler} ]"


def only(role, filler):
    return f"[ owl:onProperty {role} ; owl:allValuesFrom {filler} ]"


def value(role, individual):
    return f"[ owl:onProperty {role} ; owl:hasValue {individual} ]"


def cases(*names):
    """The cases in these files of tests/cases: `id`, `turtle`, `query`, and `rows`, which is None if inconsistent."""
    files = (Path(__file__).parent / "cases" / f"{name}.jsonl" for name in names)
    return [json.loads(line) for file in files for line in file.read_text(encoding="utf-8").splitlines()]
