"""Literals and data ranges as HermiT reads them. It stops at any that OWL 2's datatype map lacks."""

import base64
import math
import re
from collections.abc import Mapping
from fractions import Fraction

from owlnest.graph.vocabulary import OWL, RDF, RDFS, XSD, is_literal, literal, literal_parts
from owlnest.ontology import axioms as ax
from owlnest.ontology.axioms import Concept
from owlnest.ontology.data_ranges import contains
from owlnest.ontology.values import FAMILIES, INTEGER_BOUNDS, Value, in_datatype, value_of

_DATATYPES = FAMILIES.keys() - {XSD.date, RDF.langString}
_ORDER_FACETS = {XSD.minInclusive, XSD.maxInclusive, XSD.minExclusive, XSD.maxExclusive}
_LENGTH_FACETS = {XSD.length, XSD.minLength, XSD.maxLength}
_ORDERED = {OWL.real, XSD.double, XSD.float, XSD.dateTime}
_URI_PART = r"(?:[\w.~!$&'()*+,;=:@/?-]|%[0-9A-Fa-f]{2})"
_SPELLINGS = {
    **dict.fromkeys([OWL.real, XSD.double, XSD.float, XSD.boolean, XSD.hexBinary, XSD.base64Binary], r"\S*"),
    RDF.PlainLiteral: r"[^\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]*",
    XSD.dateTime: r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,3})?(Z|[+-](0\d|1[0-3]):\d\d)?",
    XSD.anyURI: rf"(?a)[A-Za-z][A-Za-z0-9+.-]*:(?!//$){_URI_PART}+(#{_URI_PART}*)?",
}
_SUFFIX = r"\^\^.*|@[a-z]{2,3}(-[a-z]{4})?(-([a-z]{2}|\d{3}))?"
# HermiT's regular expressions are not those of XML Schema, but agree with them on these signs.
_PLAIN_PATTERN = re.compile(r"(?!.*-\[)[\w ,|()\[\]{}*+?-]*")


class UnfitError(Exception):
    """Why something cannot be said in the part of OWL 2 DL that HermiT takes."""


def literal_text(term: str) -> str:
    """The literal's value, spelled in one way that HermiT is sure to take."""
    value = value_of(term) if is_literal(term) else None
    if value is not None and in_datatype(value, literal_parts(term).datatype) and value.family in _SPELLINGS:
        lexical, suffix = _spelled(value, literal_parts(term).lexical)
        if re.fullmatch(_SPELLINGS[value.family], lexical) and re.fullmatch(_SUFFIX, suffix):
            return '"' + lexical.replace("\\", "\\\\").replace('"', '\\"') + '"' + suffix
    raise UnfitError("has a value that HermiT cannot read")


def range_text(data_range: Concept, definitions: Mapping[str, Concept]) -> str:
    """`definitions` holds the ontology's own datatypes, which are written out."""

    def joined(constructor: str, parts: tuple[Concept, ...]) -> str:
        texts = list(dict.fromkeys(range_text(part, definitions) for part in parts))
        return texts[0] if len(texts) == 1 else f"{constructor}({' '.join(texts)})"

    match data_range:
        case OWL.Thing | RDFS.Resource | RDFS.Literal:
            return RDFS.Literal
        case str() if data_range in _DATATYPES or data_range == RDF.XMLLiteral:
            return data_range
        case str() if data_range in definitions:
            others = {name: definition for name, definition in definitions.items() if name != data_range}
            return range_text(definitions[data_range], others)
        case ax.And([RDFS.Literal, ax.Not(part)]) | ax.Not(part):
            return f"DataComplementOf({range_text(part, definitions)})"
        case ax.And(parts) if parts:
            return joined("DataIntersectionOf", parts)
        case ax.Or(parts) if parts:
            return joined("DataUnionOf", parts)
        case ax.OneOf(members) if members:
            return f"DataOneOf({' '.join(map(literal_text, members))})"
        case ax.Facets(datatype, limits) if datatype in _DATATYPES and limits:
            facets = (_facet_text(FAMILIES[datatype], *limit) for limit in limits)
            return _with_exact_ends(f"DatatypeRestriction({datatype} {' '.join(facets)})", data_range)
    raise UnfitError("has a data range that HermiT does not know")


def _facet_text(family: str, facet: str, limit: str) -> str:
    text, bound = literal_text(limit), value_of(limit)
    assert bound is not None
    if facet in _ORDER_FACETS:
        fits = family in _ORDERED and bound.family == family
    elif facet in _LENGTH_FACETS:
        fits = family not in {*_ORDERED, XSD.boolean} and in_datatype(bound, XSD.unsignedShort)
    else:
        is_plain = in_datatype(bound, XSD.string) and bool(_PLAIN_PATTERN.fullmatch(bound.content))
        fits = family == RDF.PlainLiteral and is_plain
    if not fits:
        raise UnfitError("has a facet that HermiT does not know")
    return f"{facet} {text}"


def _with_exact_ends(text: str, interval: ax.Facets) -> str:
    """Where an open and a closed bound coincide, HermiT may keep the value there. So such values are listed."""
    if FAMILIES[interval.datatype] not in (OWL.real, XSD.dateTime):
        return text
    ends = {limit: value for _, limit in interval.limits if (value := value_of(limit))}
    if interval.datatype in INTEGER_BOUNDS:
        near = sorted({math.floor(end.content) + step for end in ends.values() for step in (-1, 0, 1)})
        ends = {literal(str(number), XSD.integer): Value(OWL.real, Fraction(number)) for number in near}
    inside = tuple(end for end, value in ends.items() if contains(interval, value))
    between = f"DataIntersectionOf({text} {range_text(ax.Not(ax.OneOf(tuple(ends))), {})})"
    return f"DataUnionOf({between} {range_text(ax.OneOf(inside), {})})" if inside else between


def _spelled(value: Value, written: str) -> tuple[str, str]:
    """The lexical form, and what follows its quotes."""
    family, content, variant = value
    match family:
        case RDF.PlainLiteral:
            return content, f"@{variant}" if variant else f"^^{XSD.string}"
        case OWL.real:
            return str(content), f"^^{XSD.integer if content.denominator == 1 else OWL.rational}"
        case XSD.double | XSD.float:
            written = (variant or repr(content)).replace("inf", "INF").replace("nan", "NaN")
        case XSD.boolean:
            written = str(content).lower()
        case XSD.base64Binary:
            written = base64.b64encode(content).decode()
    return written.strip(), f"^^{family}"
