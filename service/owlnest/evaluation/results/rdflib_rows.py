"""Rows as rdflib's terms. Importing rdflib takes long, so this module is loaded only when rows are iterated."""

from collections.abc import Iterator

import numpy as np
from rdflib.query import ResultRow
from rdflib.term import BNode, Identifier, Literal, URIRef

from owlnest.evaluation.table import Table
from owlnest.graph.arrays import Ids
from owlnest.graph.terms import Terms
from owlnest.graph.vocabulary import XSD, is_blank, is_iri, literal_parts

_BLOCK_ROWS = 8192


def rdflib_rows(table: Table, terms: Terms) -> Iterator[ResultRow]:
    labels = {variable.name: place for place, variable in enumerate(table.columns)}
    for first in range(0, table.size, _BLOCK_ROWS):
        block = table.slice(first, first + _BLOCK_ROWS)
        columns = [_rdflib_column(column, terms) for column in block.columns.values()]
        for cells in zip(*columns, strict=True) if columns else [()] * block.size:
            # ResultRow's own constructor would build the labels anew for each row.
            row = tuple.__new__(ResultRow, cells)
            row.labels = labels
            yield row


def rdflib_term(term: str) -> Identifier:
    if is_iri(term):
        return URIRef(term[1:-1])
    if is_blank(term):
        return BNode(term[2:])
    lexical, datatype, language = literal_parts(term)
    if language or datatype == XSD.string:
        return Literal(lexical, lang=language)
    return _as_written(Literal(lexical, datatype=URIRef(datatype[1:-1]), normalize=False), lexical)


def _as_written(literal: Literal, lexical: str) -> Literal:
    """rdflib tidies the white space of `xsd:token` and `xsd:normalizedString` even when told not to normalise."""
    if str(literal) == lexical:
        return literal
    written = str.__new__(Literal, lexical)
    for slot in Literal.__slots__:
        setattr(written, slot, getattr(literal, slot))
    return written


def _rdflib_column(column: Ids, terms: Terms) -> list[Identifier | None]:
    distinct, places = np.unique(column, return_inverse=True)
    made = [rdflib_term(text) if text else None for text in terms.text_list(distinct)]
    return [made[place] for place in places.tolist()]
