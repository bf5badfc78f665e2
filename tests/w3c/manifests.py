"""The W3C's SPARQL test suites, read from their manifests."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pyoxigraph

from tests.shared import shared_path

SUITES = shared_path("data/w3c-sparql").resolve()


def local_name(iri):
    return iri.rpartition("#")[2].rpartition("/")[2]


def path_of(iri):
    return Path(url2pathname(urlparse(iri).path))


def parse_rdf(iri):
    syntax = pyoxigraph.RdfFormat.from_extension(path_of(iri).suffix[1:])
    return list(pyoxigraph.parse(path=path_of(iri), format=syntax, base_iri=iri, rename_blank_nodes=True))


@dataclass(frozen=True)
class Resource:
    """A node of an RDF file, whose properties go by their local names."""

    node: object
    statements: dict

    @classmethod
    def all_in(cls, iri):
        statements = defaultdict(list)
        for subject, predicate, value, _ in parse_rdf(iri):
            statements[subject, local_name(predicate.value)].append(value)
        return [cls(subject, statements) for subject in dict.fromkeys(subject for subject, _ in statements)]

    @property
    def text(self):
        return self.node.value

    def all(self, name):
        return [Resource(value, self.statements) for value in self.statements.get((self.node, name), [])]

    def one(self, name):
        return next(iter(self.all(name)), None)

    def names(self, name):
        """The local names of a property's values, or of the items of those that are lists."""
        return {local_name(item.text) for value in self.all(name) for item in value.items() or [value]}

    def items(self):
        items, cell = [], self
        while cell.one("first"):
            items.append(cell.one("first"))
            cell = cell.one("rest")
        return items


@cache
def entries():
    """Every test that is not withdrawn, by a name such as `sparql11/bind/bind01`."""
    found = {}
    for path in sorted(SUITES.glob("*/*/manifest.ttl")):
        for manifest in Resource.all_in(path.as_uri()):
            for test in (test for listed in manifest.all("entries") for test in listed.items()):
                if "NotApproved" not in test.names("approval"):
                    found[f"{path.parent.relative_to(SUITES).as_posix()}/{local_name(test.text)}"] = test
    return found


def entries_of_type(*kinds):
    return {name: test for name, test in entries().items() if test.names("type").intersection(kinds)}
