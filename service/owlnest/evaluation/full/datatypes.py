"""Literals and data ranges as HermiT reads them. It stops at any that OWL 2's datatype map lacks."""

import math
import re
from collections.abc import Mapping

from owlnest.graph.vocabulary import OWL, RDF, RDFS, XSD, is_literal, literal_parts
from owlnest.ontology import axioms as ax
from owlnest.ontology.axioms import Concept
from owlnest.ontology.values import FAMILIES, in_datatype, value_of

_DATATYPES = FAMILIES.keys() - {XSD.date, RDF.langString}
_ORDER_FACETS = {XSD.minInclusive, XSD.maxInclusive, XSD.minExclusive, XSD.maxExclusive}
_LENGTH_FACETS = {XSD.length, XSD.minLength, XSD.maxLength}
_ORDERED = {OWL.real, XSD.double, XSD.float, XSD.dateTime}
_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,3})?(Z|[+-](0\d|1[0-3]):\d\d)?")
# HermiT's regular expressions are not those of XML Schema, but agree with them on these signs.
_PLAIN_PATTERN = re.compile(r"(?!.*-\[)[\w ,|()\[\]{}*+?-]*")


class UnfitError(Exception):
    """Why something cannot be said in the part of OWL 2 DL that HermiT takes."""


def literal_text(term: str) -> str:
    value = value_of(term) if is_literal(term) else None
    if value is None:
        raise UnfitError("has a value that HermiT cannot read")
    lexical, datatype, _ = literal_parts(term)
    if datatype == XSD.date or not in_datatype(value, datatype):
        raise UnfitError("has a value that HermiT cannot read")
    match value.family:
        case RDF.PlainLiteral:
            return _quoted(value.content) + (f"@{value.variant}" if value.variant else f"^^{XSD.string}")
        case OWL.real if value.content.denominator == 1:
            lexical, datatype = str(value.content), XSD.integer
        case OWL.real:
            lexical, datatype = str(value.content), OWL.rational
        case XSD.double | XSD.float:
            lexical = _floating(float(value.variant or value.content))
        case XSD.boolean:
            lexical = str(value.content).lower()
        case XSD.dateTime if not _MOMENT.fullmatch(lexical):
            raise UnfitError("has a value that HermiT cannot read")
    return f"{_quoted(lexical)}^^{datatype}"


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
            return f"DatatypeRestriction({datatype} {' '.join(facets)})"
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


def _floating(number: float) -> str:
    return "NaN" if math.isnan(number) else repr(number).replace("inf", "INF")


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
