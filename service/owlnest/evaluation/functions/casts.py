"""XPath's constructor functions, such as `xsd:integer(?x)`."""

from decimal import Decimal

import numpy as np

from owlnest.evaluation.functions import exact
from owlnest.evaluation.functions.arithmetic import calculate
from owlnest.evaluation.functions.columns import (
    ERROR,
    Column,
    NumberColumn,
    TermColumn,
    TruthColumn,
    kinds_where,
    literal_column,
    where,
)
from owlnest.evaluation.functions.oxigraph import call_oxigraph
from owlnest.evaluation.functions.term_functions import lexical_form
from owlnest.evaluation.literals.datatypes import DATATYPES, TEMPORAL_DATATYPES, Kind
from owlnest.evaluation.literals.numerals import LONG
from owlnest.evaluation.literals.values import rounded_to_kind
from owlnest.graph.arrays import NO_TERM, Mask
from owlnest.graph.vocabulary import XSD
from owlnest.ontology.values import INTEGER_BOUNDS

TARGETS = {XSD.string, *DATATYPES.values(), *INTEGER_BOUNDS, *TEMPORAL_DATATYPES}

_KINDS = {datatype: kind for kind, datatype in DATATYPES.items()}
_WHITE_SPACE = " \t\n\r"


def cast(target: str, column: Column) -> Column:
    """To one of TARGETS. A string is read as a lexical form of the target; any other value is converted."""
    if target == XSD.string:
        return _to_string(column)
    if target in INTEGER_BOUNDS and target != XSD.integer:
        return _to_derived_integer(target, column)
    strings = column.has(Kind.STRING)
    if strings.any():
        column = where(strings, _retyped(column, strings, target), column)
    match kind := _KINDS.get(target):
        case Kind.BOOLEAN:
            return _to_boolean(column)
        case Kind.FLOAT | Kind.DOUBLE:
            kinds = kinds_where(column.has(Kind.INTEGER, Kind.BOOLEAN), kind)
            return NumberColumn(kinds, rounded_to_kind(column.values.numbers, kinds), None, column.env)
        case Kind.INTEGER | Kind.DECIMAL:
            return _to_exact(kind, column)
        case _:
            return call_oxigraph(target, column, rows=column.has(Kind.DATE_TIME, Kind.TEMPORAL))


def _retyped(column: Column, rows: Mask, datatype: str) -> Column:
    lexicals = [lexical.strip(_WHITE_SPACE) for lexical in column.lexicals[rows]]
    return literal_column(rows, lexicals, [f"^^{datatype}"] * len(lexicals), column.env)


def _to_boolean(column: Column) -> Column:
    return TruthColumn(np.where(column.has(Kind.INTEGER, Kind.BOOLEAN), column.truths, ERROR), column.env)


def _to_exact(kind: Kind, column: Column) -> Column:
    _, numbers, scales, _ = column.values
    floating = column.has(Kind.FLOAT, Kind.DOUBLE)
    convertible = column.has(Kind.INTEGER, Kind.BOOLEAN) & (np.isfinite(numbers) | ~floating)
    by_digits = convertible & (floating | (scales == LONG))
    numbers = np.trunc(numbers) if kind == Kind.INTEGER else numbers
    short = NumberColumn(kinds_where(convertible & ~by_digits, kind), numbers, scales, column.env)
    if not by_digits.any():
        return short
    # Unary plus respells a float with the fewest digits that identify it.
    conversion = exact.truncate if kind == Kind.INTEGER else Decimal
    converted = exact.compute_exactly(conversion, [calculate("+", column)], kinds_where(by_digits, kind), by_digits)
    return where(by_digits, converted, short)


def _to_derived_integer(target: str, column: Column) -> Column:
    integers = cast(XSD.integer, column)
    derived = _retyped(integers, integers.has(Kind.INTEGER), target)
    return TermColumn(np.where(derived.has(Kind.INTEGER), derived.ids, NO_TERM), column.env)


def _to_string(column: Column) -> Column:
    """Unlike STR, this gives the canonical form of a value."""
    temporal = column.has(Kind.DATE_TIME, Kind.TEMPORAL)
    canonical = where(temporal, call_oxigraph(XSD.string, column, rows=temporal), column)
    canonical = where(column.has(Kind.BOOLEAN), _to_boolean(column), canonical)
    return lexical_form(where(column.has(Kind.INTEGER, Kind.DOUBLE), calculate("+", column), canonical))
