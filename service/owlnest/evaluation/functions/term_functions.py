"""Functions that test, take apart and make terms."""

import uuid
from collections.abc import Sequence

import numpy as np

from owlnest.evaluation.functions.columns import (
    FALSE,
    TRUE,
    Column,
    NumberColumn,
    StringColumn,
    TermColumn,
    TruthColumn,
    as_texts,
    literal_column,
    truths_of,
    where,
)
from owlnest.evaluation.functions.environment import Environment
from owlnest.evaluation.functions.strings import languages
from owlnest.evaluation.literals.datatypes import Kind
from owlnest.graph.arrays import NO_TERM
from owlnest.graph.terms import BLANK, IRI, LITERAL
from owlnest.graph.vocabulary import RDF, XSD

KIND_TESTS = {"ISIRI": IRI, "ISURI": IRI, "ISBLANK": BLANK, "ISLITERAL": LITERAL}


def is_bound(column: Column) -> Column:
    return TruthColumn((column.ids != NO_TERM) * TRUE, column.env)


def is_of_kind(function: str, column: Column) -> Column:
    """One of KIND_TESTS."""
    ids = column.ids
    return TruthColumn(truths_of(column.env.terms.kinds(ids) == KIND_TESTS[function], ids != NO_TERM), column.env)


def is_number(column: Column) -> Column:
    return TruthColumn(truths_of(column.has(Kind.INTEGER, Kind.DOUBLE), ~column.has(Kind.ERROR)), column.env)


def lexical_form(column: Column) -> Column:
    return StringColumn(column.has(Kind.IRI, Kind.OTHER), column.lexicals, None, column.env)


def language(column: Column) -> Column:
    tags = languages(column)
    texts = as_texts([""]).repeat(column.size) if tags is None else tags
    return StringColumn(column.is_literal(), texts, None, column.env)


def datatype(column: Column) -> Column:
    tags = np.where(column.has(Kind.TAGGED), RDF.langString[1:-1], column.tags).tolist()
    distinct = list(dict.fromkeys(tags))
    ids = dict(zip(distinct, column.env.add([f"<{tag}>" if tag else XSD.string for tag in distinct]), strict=True))
    datatypes = np.fromiter(map(ids.__getitem__, tags), np.int32, column.size)
    return TermColumn(np.where(column.is_literal(), datatypes, NO_TERM), column.env)


def with_datatype(lexical: Column, iri: Column) -> Column:
    """STRDT. The lexical form stays as it is, even if the datatype does not allow it."""
    iris = iri.lexicals
    valid = lexical.has(Kind.STRING) & iri.has(Kind.IRI) & (iris != RDF.langString[1:-1])
    suffixes = ["" if text == XSD.string[1:-1] else f"^^<{text}>" for text in iris[valid]]
    return literal_column(valid, lexical.lexicals[valid].tolist(), suffixes, lexical.env)


def choose(condition: Column, if_true: Column, if_false: Column) -> Column:
    """IF."""
    truths = condition.truths
    errors = TermColumn(np.full(condition.size, NO_TERM, np.int32), condition.env)
    return where(truths == TRUE, if_true, where(truths == FALSE, if_false, errors))


def coalesce(first: Column, second: Column | None = None) -> Column:
    return first if second is None else where(first.ids == NO_TERM, second, first)


def labelled_blank_nodes(label: Column, solutions: range) -> Column:
    """One node for each solution and label. Those of the data are `_:b…`, so these are new."""
    valid = label.has(Kind.STRING).tolist()
    parts = zip(solutions, label.ids.tolist(), valid, strict=True)
    return _column([f"_:n{solution}x{name}" if ok else "" for solution, name, ok in parts], label.env)


def generate(function: str, size: int, env: Environment) -> Column:
    """BNODE, UUID, STRUUID or RAND: a new value in each row."""
    match function:
        case "BNODE":
            return _column([f"_:n{serial}" for serial in env.serials(size)], env)
        case "UUID":
            return _column([f"<{uuid.uuid4().urn}>" for _ in range(size)], env)
        case "STRUUID":
            return _column([f'"{uuid.uuid4()}"' for _ in range(size)], env)
        case _:
            return NumberColumn(np.full(size, Kind.DOUBLE, np.uint8), np.random.default_rng().random(size), None, env)


def _column(terms: Sequence[str], env: Environment) -> Column:
    return TermColumn(env.add(terms), env)
