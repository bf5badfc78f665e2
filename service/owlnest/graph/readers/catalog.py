"""Protégé's `catalog-v001.xml`, which says what local file an imported IRI stands for."""

import re

from owlnest.graph.readers.markup import XmlReader, local_name
from owlnest.graph.readers.source import Source
from owlnest.graph.readers.spelling import resolved

CATALOG_NAME = "catalog-v001.xml"


def read_catalog(source: Source) -> dict[str, str]:
    """The location of each IRI that the catalog names, as an absolute URI. The first entry for an IRI counts."""
    locations: dict[str, str] = {}
    bases = [source.base]

    def start(element: str, attributes: dict[str, str]) -> None:
        bases.append(resolved(attributes.get("xml:base", ""), bases[-1]))
        if local_name(element) == "uri" and attributes.keys() >= {"name", "uri"}:
            # Protégé writes `file:/path`, and on Windows backslashes.
            location = re.sub(r"^file:/(?!/)", "file:///", attributes["uri"].replace("\\", "/"))
            locations.setdefault(attributes["name"], resolved(location, bases[-1]))

    def end(_element: str) -> None:
        bases.pop()

    XmlReader(start, end, lambda _text: None).read(source)
    return locations
