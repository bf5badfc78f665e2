"""Which syntax a document is in. Its content decides; its media type and extension only speak where that is unclear."""

import re
from enum import Enum, auto
from pathlib import PurePath

from owlnest.errors import DocumentError
from owlnest.graph.readers.source import Source
from owlnest.graph.vocabulary import OWL, RDF


class UnknownSyntaxError(DocumentError):
    """A document in none of the syntaxes that Owlnest reads."""


class Syntax(Enum):
    N_TRIPLES = auto()
    N_QUADS = auto()
    TURTLE = auto()
    """Also TriG, which only adds to it."""
    STATEMENTS = auto()
    """Begins as N-Triples or N-Quads do, but may go on as Turtle."""
    RDF_XML = auto()
    JSON_LD = auto()
    OWL_XML = auto()
    FUNCTIONAL = auto()
    MANCHESTER = auto()
    OBO = auto()


_LABELS = {
    Syntax.N_TRIPLES: ".nt .ntriples application/n-triples",
    Syntax.N_QUADS: ".nq .nquads application/n-quads text/x-nquads",
    Syntax.TURTLE: ".ttl .turtle .n3 .trig text/turtle application/x-turtle text/n3 application/trig",
    Syntax.RDF_XML: ".rdf .rdfs .rdfxml application/rdf+xml",
    Syntax.JSON_LD: ".jsonld application/ld+json",
    Syntax.OWL_XML: ".owx application/owl+xml",
    Syntax.FUNCTIONAL: ".ofn .fss text/owl-functional",
    Syntax.MANCHESTER: ".omn text/owl-manchester",
    Syntax.OBO: ".obo text/obo",
}
_LABELLED = {label: syntax for syntax, labels in _LABELS.items() for label in labels.split()}
_OTHER_ONTOLOGY_EXTENSIONS = {".owl", ".trix", ".hdt", ".rj", ".jelly"}
_QUERY_EXTENSIONS = {".rq", ".ru", ".sparql"}
_COMPRESSION = re.compile(r"\.(gz|gzip|bz2|xz|zst|zip)$")
_BINARY = re.compile(r"PK\x03\x04|BZh\d|.?7zXZ|[^\n]{0,200}?\x00")

_COMMENTS = re.compile(r"(?:\s+|[#!][^\r\n]*)*+")
_NODE = r"(?:<[^<>\s]*+>|_:\S++)"
_TRIPLE = rf'{_NODE}\s*<[^<>\s]*+>\s*(?:{_NODE}|"(?:[^"\\]|\\.)*+"(?:@[\w-]++|\^\^{_NODE})?)\s*'
_DIRECTIVE = r"(?i:prefix\s+[^\s:]*:|base)\s*<[^<>\s]*>"
_QUERY = re.compile(
    rf"(?:{_DIRECTIVE}{_COMMENTS.pattern})*+"
    r"(?i:select|ask|construct|describe|insert|delete|with|load|clear|drop|create)(?![\w.-]*:)"
)
_XML = re.compile(r"<(?:\?xml|!--|!DOCTYPE|[\w.:-]+\s+[\w.:-]+\s*=|(?i:html)>)")
_XML_MARKUP = re.compile(r"<!--.*?(?:-->|\Z)|<(?:[\w.-]+:)?(?P<name>\w[\w.-]*)(?P<attributes>[^>]*)", re.DOTALL)
_JSON = re.compile(r'(?:\[\s*)*+\{\s*["}]|\[\s*\]\s*\Z')
_JSON_LD_KEY = re.compile(r'"@(?:context|id|graph|type)"\s*:')
_OPENINGS = (
    (Syntax.FUNCTIONAL, re.compile(r"(?:Prefix|Ontology)\s*\(")),
    (Syntax.MANCHESTER, re.compile(r"Prefix:\s*[^\s:<]*:\s*<|Ontology:(?:\s*<|\s*\Z|\s+(?:#|[A-Z]\w+:\s))")),
    (Syntax.OBO, re.compile(r"format-version:|(?:[\w-]+:[^\n]*\n\s*)*+\[(?:Term|Typedef|Instance)\]\s+(?:!|\w+:)")),
    (Syntax.TURTLE, re.compile(rf"@prefix\s|@base\s|{_DIRECTIVE}")),
    (Syntax.STATEMENTS, re.compile(rf"{_TRIPLE}(?:{_NODE}\s*)?\.")),
    (Syntax.TURTLE, re.compile(rf"(?:{_NODE}|\[\s*\]|\[)\s*(?:a\s+|{_NODE}\s*)[<\"\[(_\d]|(?:GRAPH\s*)?{_NODE}\s*\{{")),
)
_PERHAPS_TURTLE = re.compile(r"[<\[(@]|[\w.-]*:\S|\Z")


def syntax_of(source: Source) -> Syntax:
    labelled, evident = _labelled(source), _evident(source.head)
    if evident is Syntax.STATEMENTS and labelled in (Syntax.N_TRIPLES, Syntax.N_QUADS):
        return labelled
    # A slip on the first line does not make a file of N-Triples one of Turtle: only a directive does.
    if labelled in (Syntax.N_TRIPLES, Syntax.N_QUADS) and evident is Syntax.TURTLE and _body(source.head)[0] in "<_":
        return labelled
    if syntax := evident or _likely(source.head, labelled):
        return syntax
    raise UnknownSyntaxError(
        "This is in no syntax that Owlnest reads: Turtle, TriG, N-Triples, N-Quads, RDF/XML, JSON-LD, OWL/XML, "
        "functional syntax, Manchester syntax or OBO, plain or gzipped."
    )


def may_hold_quads(source: Source) -> bool:
    """Whether a fourth term on a line is a graph's name. In what is called Turtle, it is a slip."""
    return _labelled(source) is not Syntax.TURTLE


def is_document(source: Source) -> bool:
    """Whether a file that was only found in a folder is meant to be read."""
    extension = _extension(source.name)
    if extension in _LABELLED or extension in _OTHER_ONTOLOGY_EXTENSIONS:
        return True
    try:
        head = source.head
    except DocumentError:
        # Nothing can be said of a damaged archive, so it is read, and its error shown.
        return source.name.lower().endswith(".gz")
    return extension not in _QUERY_EXTENSIONS and _evident(head) is not None and not _QUERY.match(_body(head))


def is_catalog(source: Source) -> bool:
    root = _root(source.head) if _XML.match(_body(source.head)) else None
    return root is not None and root["name"] == "catalog" and "xml:catalog" in root["attributes"]


def _extension(name: str) -> str:
    return PurePath(_COMPRESSION.sub("", name.lower())).suffix


def _labelled(source: Source) -> Syntax | None:
    media_type = (source.media_type or "").partition(";")[0].strip().lower()
    return _LABELLED.get(media_type) or _LABELLED.get(_extension(source.name))


def _body(head: str) -> str:
    return _COMMENTS.sub("", head, count=1)


def _evident(head: str) -> Syntax | None:
    """The syntax that the text cannot be mistaken to be in."""
    body = _body(head)
    if _XML.match(body):
        return _xml_syntax(body)
    if _JSON.match(body):
        return Syntax.JSON_LD if _JSON_LD_KEY.search(body) else None
    return next((syntax for syntax, opening in _OPENINGS if opening.match(body)), None)


def _root(xml: str) -> re.Match[str] | None:
    return next((markup for markup in _XML_MARKUP.finditer(xml) if markup["name"]), None)


def _xml_syntax(body: str) -> Syntax | None:
    root = _root(body)
    if root is None:
        return None
    if root["name"] == "RDF" or (RDF.base in body and re.search(r":(?:about|ID|nodeID)\s*=", root["attributes"])):
        return Syntax.RDF_XML
    if root["name"] == "Ontology" and (OWL.base in body or "ontologyIRI" in root["attributes"]):
        return Syntax.OWL_XML
    return None


def _likely(head: str, labelled: Syntax | None) -> Syntax | None:
    """The syntax to try where none is evident, so that a broken document gets its line and column."""
    body = _body(head)
    if _BINARY.match(head):
        return None
    if _XML.match(body):
        is_page = re.search(r"<html[\s>]", body[:2000], re.IGNORECASE)
        if labelled in (Syntax.RDF_XML, Syntax.OWL_XML) and not is_page:
            return labelled
        return Syntax.RDF_XML if RDF.base in body and not is_page else None
    if _JSON.match(body):
        return Syntax.JSON_LD
    return labelled or (Syntax.TURTLE if _PERHAPS_TURTLE.match(body) else None)
