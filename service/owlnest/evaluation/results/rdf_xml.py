"""RDF/XML, by template. Oxigraph's writer gives ill-formed XML for what the format cannot carry."""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from owlnest.errors import QueryError
from owlnest.evaluation.literals.cells import Shape, cut_terms
from owlnest.evaluation.results.layout import Layout, write_rows
from owlnest.evaluation.results.marks import XML_ESCAPES, refuse_what_xml_lacks
from owlnest.graph.edges import Triples
from owlnest.graph.terms import LITERAL, Terms
from owlnest.graph.vocabulary import RDF, literal
from owlnest.limits import Budget

_HEAD = f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF xmlns:rdf="{RDF.base}">\n'.encode()
_FOOT = b"</rdf:RDF>\n"
_CHECKED_AT_ONCE = 4096

_LETTER = "A-Za-z_\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u3041-\ud7ff"
_REVERSED_NAME = re.compile(f"[{_LETTER}0-9.-]*[{_LETTER}]")
_SYNTAX_TERMS = {
    RDF[name]
    for name in ("RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype", "Description", "li", "bagID")
}

# A predicate is written twice, from a literal that holds its local name and has its namespace for a datatype.
_COLUMNS = {
    "subject": {
        Shape.IRI: '<rdf:Description rdf:about="$value">',
        Shape.BLANK: '<rdf:Description rdf:nodeID="$value">',
    },
    "opening": {Shape.TYPED: '<$value xmlns="$tag"'},
    "object": {
        Shape.IRI: ' rdf:resource="$value">',
        Shape.BLANK: ' rdf:nodeID="$value">',
        Shape.STRING: ">$value",
        Shape.TAGGED: ' xml:lang="$tag">$value',
        Shape.TYPED: ' rdf:datatype="$tag">$value',
    },
    "closing": {Shape.TYPED: "</$value>"},
}
_LAYOUT = Layout({}, by_column=_COLUMNS, row_end="</rdf:Description>\n", escapes=XML_ESCAPES)


def write_rdf_xml(terms: Terms, triples: Triples, budget: Budget) -> Iterator[bytes]:
    """What XML cannot carry is refused here, before the first block is written."""
    subjects, predicates, objects = triples.T
    literals = np.unique(objects[terms.kinds(objects) == LITERAL])
    for start in range(0, len(literals), _CHECKED_AT_ONCE):
        text, starts = terms.gather(literals[start : start + _CHECKED_AT_ONCE])
        refuse_what_xml_lacks(text, cut_terms(text, starts))
    distinct, places = np.unique(predicates, return_inverse=True)
    terms = terms.overlay()
    elements = terms.add_all([_element(predicate) for predicate in terms.text_list(distinct)])[places]
    blocks = write_rows(
        _LAYOUT, tuple(_COLUMNS), np.column_stack([subjects, elements, objects, elements]), terms, budget
    )
    return chain([_HEAD], map(bytes, blocks), [_FOOT])


def _element(predicate: str) -> str:
    name = _REVERSED_NAME.match(predicate[-2:0:-1])
    if name is None or predicate in _SYNTAX_TERMS:
        raise QueryError(f"RDF/XML cannot write the property {predicate} as an element. Ask for Turtle or N-Triples.")
    cut = len(predicate) - 1 - name.end()
    return f"{literal(predicate[cut:-1])}^^{predicate[:cut]}>"
