"""Data ranges as classes of literals.

A literal is simply tested against every range. An unnamed value is known only by the ranges it is in; what follows
from those is read off a finite set of sample values, which has a member in every region that the ranges tell apart.
"""

import math
import operator
from collections.abc import Iterator, Mapping, Set
from datetime import UTC, date, datetime
from fractions import Fraction
from functools import cached_property, reduce
from itertools import pairwise

import polars as pl

from owlnest.graph.vocabulary import OWL, RDF, RDFS, XSD, is_literal, literal_parts
from owlnest.ontology import axioms as ax
from owlnest.ontology.axioms import Concept
from owlnest.ontology.rules import BOTTOM
from owlnest.ontology.values import FAMILIES, INTEGER_BOUNDS, Value, in_datatype, is_within, value_of

_ORDER_FACETS = {
    XSD.minInclusive: operator.ge,
    XSD.maxInclusive: operator.le,
    XSD.minExclusive: operator.gt,
    XSD.maxExclusive: operator.lt,
}
_LENGTH_FACETS = {XSD.length: operator.eq, XSD.minLength: operator.ge, XSD.maxLength: operator.le}
_ORDERED = (OWL.real, XSD.double, XSD.float, XSD.dateTime, XSD.date)
# From xsd:language outwards to xsd:string, each in one datatype fewer than the one before.
_STRING_SHAPES = ("{}", "{}_", "{}:", "1{}", "{} x", " {}", "{}\n")


def is_data_range(concept: Concept, declared: Set[str]) -> bool:
    """Whether the concept is one of data values, given the datatypes that the ontology declares."""
    match concept:
        case ax.And(parts) | ax.Or(parts):
            return any(is_data_range(part, declared) for part in parts)
        case ax.OneOf(members):
            return any(map(is_literal, members))
        case str():
            standard = concept in XSD or concept in (RDFS.Literal, RDF.XMLLiteral, RDF.HTML, RDF.JSON)
            return standard or concept in FAMILIES or concept in declared
    return isinstance(concept, ax.Facets)


def is_decidable(concept: Concept) -> bool:
    """Whether this is a data range in which the membership of every known value can be tested."""
    match concept:
        case ax.And([RDFS.Literal, ax.Not(part)]):
            return is_decidable(part)
        case ax.And(parts) | ax.Or(parts):
            return bool(parts) and all(map(is_decidable, parts))
        case ax.OneOf(members):
            return bool(members) and all(is_literal(member) and value_of(member) for member in members)
        case ax.Facets(datatype, limits):
            return datatype in FAMILIES and all(_is_known_facet(FAMILIES[datatype], *limit) for limit in limits)
    return concept == RDFS.Literal or (isinstance(concept, str) and concept in FAMILIES)


def contains(data_range: Concept, value: Value) -> bool:
    match data_range:
        case ax.And(parts):
            return all(contains(part, value) for part in parts)
        case ax.Or(parts):
            return any(contains(part, value) for part in parts)
        case ax.Not(part):
            return not contains(part, value)
        case ax.OneOf(members):
            return value in map(value_of, members)
        case ax.Facets(datatype, limits):
            return in_datatype(value, datatype) and all(_meets(value, *limit) for limit in limits)
    return data_range == RDFS.Literal or in_datatype(value, str(data_range))


class DataRanges:
    """The decidable data ranges of one ontology, by the class that stands for each."""

    def __init__(self, ranges: Mapping[int, Concept]) -> None:
        self.ranges = dict(ranges)
        self.classes = frozenset(ranges)

    def classes_of(self, value: Value) -> frozenset[int]:
        return frozenset(cls for cls, data_range in self.ranges.items() if contains(data_range, value))

    def classes_of_all(self, datatype: str) -> frozenset[int] | None:
        """The classes that all literals of a known datatype are in, or None if they differ from literal to literal."""
        family = FAMILIES[datatype]
        classes = set()
        for cls, data_range in self.ranges.items():
            if data_range == RDFS.Literal or (isinstance(data_range, str) and is_within(datatype, data_range)):
                classes.add(cls)
            elif family in _families(data_range) and {datatype, data_range} != {XSD.string, RDF.langString}:
                return None
        return frozenset(classes)

    def implied(self, classes: Set[int]) -> frozenset[int]:
        """The ranges that a value in all these classes must be in too, or BOTTOM if there is no such value."""
        held = self.classes & classes
        if not held:
            return held
        sampled = [self.ranges[cls] for cls in held if _is_sampled(self.ranges[cls])]
        exhaustive = any(isinstance(data_range, ax.OneOf) for data_range in sampled)
        wider = [part.datatype for cls in held if isinstance(part := self.ranges[cls], ax.Facets)]
        candidates = [
            member_of
            for value, member_of in self._samples.items()
            if (held <= member_of if exhaustive else all(contains(part, value) for part in (*sampled, *wider)))
        ]
        if not candidates:
            return frozenset({BOTTOM})
        common = reduce(operator.and_, candidates)
        return frozenset(cls for cls in common if exhaustive or _is_sampled(self.ranges[cls]))

    def room(self, classes: Set[int]) -> float:
        """A lower bound on how many values are in just these ranges and in no other."""
        held = self.classes & classes
        values = [value for value, member_of in self._samples.items() if member_of == held]
        return math.inf if any(map(self._stands_for_many, values)) else len(values)

    def _stands_for_many(self, sample: Value) -> bool:
        if sample in self._constants or sample.family == XSD.boolean:
            return False
        if isinstance(sample.content, Fraction) and sample.content.denominator == 1:
            return not self._bounds[0] <= sample.content <= self._bounds[-1]
        return True

    @cached_property
    def _constants(self) -> set[Value]:
        return {value for data_range in self.ranges.values() for value in _constants(data_range)}

    @cached_property
    def _bounds(self) -> list[Fraction]:
        """The numbers at which some range may begin or end."""
        built_in = {Fraction(bound) for pair in INTEGER_BOUNDS.values() for bound in pair if math.isfinite(bound)}
        return sorted(built_in | {value.content for value in self._constants if value.family == OWL.real})

    @cached_property
    def _samples(self) -> dict[Value, frozenset[int]]:
        values = {*self._constants, *_numbers_around(set(self._bounds)), *_other_values(self._constants)}
        return {value: self.classes_of(value) for value in values}


def _is_known_facet(family: str, facet: str, limit: str) -> bool:
    bound = value_of(limit)
    if bound is None:
        return False
    if facet in _ORDER_FACETS:
        return family in _ORDERED and bound.family == family
    if facet in _LENGTH_FACETS:
        return family not in (*_ORDERED, XSD.boolean) and bound.family == OWL.real
    # XML Schema's patterns differ from the usual ones in these signs.
    usual = not any(sign in literal_parts(limit).lexical for sign in ("\\i", "\\c", "\\w", "\\W", "-[", "$", "^", "&"))
    return facet == XSD.pattern and family == RDF.PlainLiteral and usual and _matches("", limit) is not None


def _matches(text: str, pattern: str) -> bool | None:
    """None for a bad pattern. Polars' regular expressions take linear time, whatever the ontology brings."""
    found = pl.Series([text]).str.contains(rf"\A(?:{literal_parts(pattern).lexical})\z", strict=False).item()
    return None if found is None else bool(found)


def _meets(value: Value, facet: str, limit: str) -> bool:
    bound = value_of(limit)
    assert bound is not None
    if facet in _LENGTH_FACETS:
        return bool(_LENGTH_FACETS[facet](len(value.content), bound.content))
    if facet not in _ORDER_FACETS:
        return bool(_matches(value.content, limit))
    one, other = value.content, bound.content
    if isinstance(one, datetime) and (one.tzinfo is None) != (other.tzinfo is None):
        # A time without a zone compares with one that has a zone only if every zone gives the same outcome.
        hours = (
            one.replace(tzinfo=one.tzinfo or UTC) - other.replace(tzinfo=other.tzinfo or UTC)
        ).total_seconds() / 3600
        return abs(hours) > 14 and bool(_ORDER_FACETS[facet](hours, 0))
    return "nan" not in (value.variant, bound.variant) and bool(_ORDER_FACETS[facet](one, other))


def _parts(data_range: Concept) -> Iterator[Concept]:
    yield data_range
    match data_range:
        case ax.And(parts) | ax.Or(parts):
            yield from (inner for part in parts for inner in _parts(part))
        case ax.Not(part):
            yield from _parts(part)


def _families(data_range: Concept) -> set[str]:
    """The families in which the range may hold some values."""
    if isinstance(data_range, ax.And):
        return set(FAMILIES.values())
    names = (part.datatype if isinstance(part, ax.Facets) else part for part in _parts(data_range))
    named = {family for name in names for family in (FAMILIES.values() if name == RDFS.Literal else _family(name))}
    return named | {value.family for value in _constants(data_range)}


def _family(name: Concept) -> list[str]:
    return [FAMILIES[name]] if isinstance(name, str) else []


def _is_sampled(data_range: Concept) -> bool:
    """Whether the samples meet every region of the range. Of facets, they follow only those on real numbers."""
    return all(FAMILIES[part.datatype] == OWL.real for part in _parts(data_range) if isinstance(part, ax.Facets))


def _constants(data_range: Concept) -> Iterator[Value]:
    for part in _parts(data_range):
        if isinstance(part, ax.OneOf):
            yield from filter(None, map(value_of, part.members))
        elif isinstance(part, ax.Facets):
            yield from filter(None, (value_of(limit) for _, limit in part.limits))


def _numbers_around(bounds: set[Fraction]) -> Iterator[Value]:
    """Between any two bounds: integers, decimals, other rationals, and irrational numbers."""
    points = sorted(bounds | {Fraction(math.floor(bound) + step) for bound in bounds for step in range(-2, 3)})
    yield from (Value(OWL.real, point) for point in points)
    for low, high in pairwise(points):
        grain = Fraction(1, 10 ** (len(str(math.ceil(1 / (high - low)))) + 1))
        for step in (1, 2):
            decimal = (low // grain + step) * grain
            yield Value(OWL.real, decimal + grain / 10)
            yield Value(OWL.real, decimal + grain / 3)
            yield Value(OWL.real, _Irrational(decimal))


class _Irrational:
    """A number that is not rational, just above a rational one that is no bound."""

    def __init__(self, near: Fraction) -> None:
        self.near = near

    def __lt__(self, bound: Fraction) -> bool:
        return self.near < bound

    def __gt__(self, bound: Fraction) -> bool:
        return self.near > bound

    __le__, __ge__ = __lt__, __gt__


def _other_values(constants: Set[Value]) -> Iterator[Value]:
    """Two values, beside the constants, of each region that needs no facet to describe."""
    yield from (Value(XSD.boolean, truth) for truth in (False, True))
    for number in range(1, 3 + max(sum(value.family == family for value in constants) for family in FAMILIES.values())):
        word, day = f"x-{number}", date.fromordinal(number + 1)
        moment = datetime(day.year, day.month, day.day)
        yield from (Value(RDF.PlainLiteral, shape.format(word)) for shape in _STRING_SHAPES)
        yield from (Value(RDF.PlainLiteral, word, "en"), Value(XSD.anyURI, word), Value(XSD.date, day))
        yield from (Value(XSD.dateTime, moment), Value(XSD.dateTime, moment.replace(tzinfo=UTC)))
        yield from (Value(family, float(number)) for family in (XSD.double, XSD.float))
        yield from (Value(family, word.encode()) for family in (XSD.hexBinary, XSD.base64Binary))
        yield Value(RDF.XMLLiteral, word)
