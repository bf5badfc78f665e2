"""Results in a form that compares equal when they differ only in blank node labels, or in an order that is free."""

import csv
import io
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

import pyoxigraph
from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from owlnest.graph.vocabulary import XSD
from tests.w3c.manifests import Resource, parse_rdf, path_of

_NUMBERS = {XSD.base + name for name in ("integer", "decimal", "float", "double")}


class Solutions(NamedTuple):
    variables: set[str]
    rows: list[dict]


def read_results(content, extension):
    """Solutions, or a boolean."""
    if extension == "csv":
        header, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
        return Solutions(set(header), [dict(zip(header, map(_csv_term, row), strict=True)) for row in rows])
    results = pyoxigraph.parse_query_results(content, pyoxigraph.QueryResultsFormat.from_extension(extension))
    if isinstance(results, pyoxigraph.QueryBoolean):
        return bool(results)
    names = [variable.value for variable in results.variables]
    return Solutions(set(names), [{name: row[name] for name in names if row[name] is not None} for row in results])


def expected_results(iri):
    """Solutions, a boolean, or a list of quads."""
    path = path_of(iri)
    if path.suffix not in (".ttl", ".rdf"):
        return read_results(path.read_bytes(), path.suffix[1:])
    match [resource for resource in Resource.all_in(iri) if "ResultSet" in resource.names("type")]:
        case [results] if results.one("boolean"):
            return results.one("boolean").text == "true"
        case [results]:
            solutions = sorted(
                results.all("solution"), key=lambda row: int(row.one("index").text) if row.one("index") else 0
            )
            rows = [
                {pair.one("variable").text: pair.one("value").node for pair in row.all("binding")} for row in solutions
            ]
            return Solutions({name.text for name in results.all("resultVariable")}, rows)
        case _:
            return parse_rdf(iri)


def comparable(results, *, ordered=False, by_value=False, as_set=False):
    """`by_value` is for computed numbers, whose spelling the standard leaves open. Their datatypes still count."""
    if isinstance(results, bool):
        return results
    spell = _plainest if by_value else lambda term: term
    if not isinstance(results, Solutions):
        return _canonical(Quad(quad.subject, quad.predicate, spell(quad.object), quad.graph_name) for quad in results)
    rows = [sorted((name, spell(term)) for name, term in row.items()) for row in results.rows]
    if as_set:
        rows = list(dict.fromkeys(map(tuple, rows)))
    if not any(isinstance(term, BlankNode) for row in rows for _, term in row):
        texts = [[(name, str(term)) for name, term in row] for row in rows]
        return results.variables, texts if ordered else sorted(texts)
    quads = []
    for place, row in enumerate(rows):
        node = BlankNode()
        pairs = [*row, ("-place", Literal(place if ordered else 0))]
        quads += (Quad(node, NamedNode(f"variable:{name}"), term) for name, term in pairs)
    return results.variables, _canonical(quads)


def _canonical(quads):
    dataset = pyoxigraph.Dataset(quads)
    dataset.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))


def _plainest(term):
    if not isinstance(term, Literal) or term.datatype.value not in _NUMBERS:
        return term
    try:
        return Literal(str(Decimal(term.value).normalize() + 0), datatype=term.datatype)
    except InvalidOperation:
        return term


def _csv_term(cell):
    return BlankNode(cell[2:]) if cell.startswith("_:") else Literal(cell)
