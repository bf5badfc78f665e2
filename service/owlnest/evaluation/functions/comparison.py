"""`=`, `!=`, `<`, `<=`, `>`, `>=` and IN."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from owlnest.evaluation.functions.columns import (
    ERROR,
    FALSE,
    TRUE,
    Column,
    Constant,
    TermColumn,
    TruthColumn,
    Truths,
    truths_of,
)
from owlnest.evaluation.functions.exact import tie_breaker
from owlnest.evaluation.functions.oxigraph import call_oxigraph
from owlnest.evaluation.literals.datatypes import Kind
from owlnest.evaluation.literals.moments import MAX_ZONE, MINUTE, NO_ZONE
from owlnest.evaluation.literals.numerals import LONG
from owlnest.evaluation.literals.values import rounded_to_kind
from owlnest.graph.arrays import NO_TERM, Mask
from owlnest.graph.terms import LITERAL
from owlnest.graph.vocabulary import is_iri, is_literal

_Operator = Callable[[Any, Any], Any]
_OPERATORS: dict[str, _Operator] = {
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
SIGNS = {*_OPERATORS, "!="}

FAMILIES = np.array([Kind.INTEGER if Kind.INTEGER <= kind <= Kind.DOUBLE else kind for kind in Kind], np.uint8)
"""For each kind, the first of the kinds that its values can be compared with."""


def _may_be_equal(one: Kind, other: Kind) -> bool:
    """Whether different terms of these kinds might have the same value, for all that is known of their datatypes."""
    pair = {one, other}
    unknown = pair & {Kind.MALFORMED, Kind.OTHER} and not pair & {Kind.BLANK, Kind.IRI, Kind.TAGGED}
    return Kind.ERROR in pair or bool(unknown)


_DIFFERENT_TERMS = np.array([[ERROR if _may_be_equal(one, other) else FALSE for other in Kind] for one in Kind])
_BY_IDENTITY = np.isin(list(Kind), [Kind.BLANK, Kind.IRI, Kind.MALFORMED, Kind.OTHER])


def compare(sign: str, left: Column, right: Column) -> Column:
    """One of SIGNS."""
    return TruthColumn(TRUE - _truths("=", left, right) if sign == "!=" else _truths(sign, left, right), left.env)


def same_term(left: Column, right: Column) -> Column:
    one, other = left.ids, right.ids
    return TruthColumn(truths_of(one == other, (one != NO_TERM) & (other != NO_TERM)), left.env)


def one_of(tested: Column, *options: Column) -> Column:
    """IN: the disjunction of `=` with each option. Constants that equal only themselves are looked up all at once."""
    constants = (option for option in options if isinstance(option, Constant))
    listed = {option.term: option for option in constants if equals_only_itself(option.term)}
    compared = [option for option in options if not (isinstance(option, Constant) and option.term in listed)]
    truths = np.full(tested.size, FALSE)
    if listed:
        truths[np.isin(tested.ids, np.concatenate([option.single.ids for option in listed.values()]))] = TRUE
        # Whether a miss is an error or false depends on the option's kind alone, so one of each kind will do.
        compared += {_kind_of_untyped(term): option for term, option in listed.items()}.values()
    for option in compared:
        tested.env.budget.check()
        np.maximum(truths, _truths("=", tested, option), out=truths)
    return TruthColumn(truths, tested.env)


def equals_only_itself(term: str) -> bool:
    """True of IRIs and strings. A typed literal such as 1 also equals 1.0 and 01."""
    return is_iri(term) or not term.endswith(">")


def _kind_of_untyped(term: str) -> Kind:
    return Kind.IRI if is_iri(term) else Kind.STRING if term.endswith('"') else Kind.TAGGED


def _truths(sign: str, left: Column, right: Column) -> Truths:
    if sign == "=" and (_has_no_literal(right) or _has_no_literal(left)):
        return same_term(left, right).truths
    left_kinds, right_kinds = left.kinds, right.kinds
    family = FAMILIES.take(left_kinds)
    family *= family == FAMILIES.take(right_kinds)
    truths = _DIFFERENT_TERMS[left_kinds, right_kinds] if sign == "=" else np.full(left.size, ERROR)
    if (rows := (family >= Kind.INTEGER.value) & (family <= Kind.DATE.value)).any():
        np.copyto(truths, _by_number(_OPERATORS[sign], left, right, rows), where=rows)
    if (rows := (family == Kind.STRING.value) | (family == Kind.TAGGED.value)).any():
        np.copyto(truths, _by_text(sign, left, right), where=rows)
    if sign == "=" and (rows := _BY_IDENTITY.take(family)).any():
        truths[rows & (left.ids == right.ids)] = TRUE
    if (rows := left.has(Kind.TEMPORAL) | right.has(Kind.TEMPORAL)).any():
        rows &= left.is_literal() & right.is_literal()
        np.copyto(truths, call_oxigraph(sign, left, right, rows=rows).truths, where=rows)
    return truths


def _has_no_literal(column: Column) -> bool:
    if isinstance(column, Constant):
        return not is_literal(column.term)
    return isinstance(column, TermColumn) and LITERAL not in column.env.terms.kinds(column.ids)


def _by_text(sign: str, left: Column, right: Column) -> Truths:
    """Strings are ordered by code point, within one language."""
    if sign == "=" and all(isinstance(column, TermColumn | Constant) for column in (left, right)):
        return same_term(left, right).truths
    holds: Mask = _OPERATORS[sign](left.lexicals, right.lexicals)
    if not left.has(Kind.TAGGED).any():
        return np.where(holds, TRUE, FALSE)
    return np.where(left.tags == right.tags, holds * TRUE, FALSE if sign == "=" else ERROR)


def _by_number(holds: _Operator, left: Column, right: Column, rows: Mask) -> Truths:
    one, other = left.values, right.values
    kinds = np.maximum(one.kinds, other.kinds)
    true = holds(rounded_to_kind(one.numbers, kinds), rounded_to_kind(other.numbers, kinds))
    if (long := rows & ((one.scales == LONG) | (other.scales == LONG))).any():
        tied = long & (one.numbers == other.numbers) & (kinds != Kind.FLOAT) & (kinds != Kind.DOUBLE)
        true[tied] = holds(tie_breakers(left, tied), tie_breakers(right, tied))
    truths: Truths = true * TRUE
    if (dates := kinds == Kind.DATE.value).any():
        # A date without a zone could lie in any. A dateTime without one is in the implicit zone, UTC.
        mixed = (one.zones == NO_ZONE) != (other.zones == NO_ZONE)
        with np.errstate(all="ignore"):
            truths[dates & mixed & (np.abs(one.numbers - other.numbers) <= MAX_ZONE * MINUTE)] = ERROR
    return truths


def tie_breakers(column: Column, rows: Mask) -> NDArray[np.object_]:
    """Exact decimals that order the given rows where their entries in `Values.numbers` are equal."""
    if not rows.any():
        return np.empty(0, object)
    kinds, numbers, _, _ = column.values
    terms = column.env.texts(column.ids[rows])
    return np.fromiter(map(tie_breaker, terms, kinds[rows].tolist(), numbers[rows].tolist()), object, len(terms))
