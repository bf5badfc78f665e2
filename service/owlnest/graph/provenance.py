"""What a dataset knows beside its triples: what the documents that it was read from said about themselves."""

import base64
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from owlnest.graph.edges import Triples


class Origin(NamedTuple):
    """The triples of one file that can be part of an axiom."""

    file: str
    triples: Triples


class Alias(NamedTuple):
    """An IRI under which a document may be imported, for as long as one telling triple of that document is there."""

    iri: str
    witness: tuple[int, ...]


@dataclass(frozen=True)
class Provenance:
    prefixes: Mapping[str, str] = field(default_factory=dict)
    blank_count: int = 0
    """Blank nodes are `_:b0`, `_:b1`, …, and all below this number are taken."""
    unread: tuple[tuple[str, str], ...] = ()
    """Pairs of a statement that has no triples, and its file."""
    origins: tuple[Origin, ...] = ()
    aliases: tuple[Alias, ...] = ()
    cited: tuple[str, ...] = ()
    """The IRIs that a document calls an `owl:Ontology` only because it refers to them, as in an import."""

    def plus(self, later: "Provenance") -> "Provenance":
        """Both together. The first to bind a prefix keeps it."""
        return Provenance(
            {**self.prefixes, **{name: iri for name, iri in later.prefixes.items() if name not in self.prefixes}},
            max(self.blank_count, later.blank_count),
            tuple(dict.fromkeys(self.unread + later.unread)),
            self.origins + later.origins,
            tuple(dict.fromkeys(self.aliases + later.aliases)),
            tuple(dict.fromkeys(self.cited + later.cited)),
        )

    def origin(self, triple: tuple[int, int, int]) -> str | None:
        return self._files.get(triple)

    @cached_property
    def _files(self) -> dict[tuple[int, ...], str]:
        return {tuple(triple): file for file, triples in reversed(self.origins) for triple in triples.tolist()}

    def to_json(self) -> dict[str, Any]:
        """A value for `json.dumps`. It holds term numbers, so store it with the dictionary that it came with."""
        return {
            "prefixes": dict(self.prefixes),
            "blank_count": self.blank_count,
            "unread": [list(pair) for pair in self.unread],
            "origins": [[file, _packed(triples)] for file, triples in self.origins],
            "aliases": [[iri, list(witness)] for iri, witness in self.aliases],
            "cited": list(self.cited),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Provenance":
        return cls(
            stored["prefixes"],
            stored["blank_count"],
            tuple((statement, file) for statement, file in stored["unread"]),
            tuple(Origin(file, _unpacked(triples)) for file, triples in stored["origins"]),
            tuple(Alias(iri, tuple(witness)) for iri, witness in stored["aliases"]),
            tuple(stored["cited"]),
        )


def _packed(triples: Triples) -> str:
    return base64.b64encode(zlib.compress(triples.astype("<i4").tobytes(), 1)).decode()


def _unpacked(text: str) -> Triples:
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), "<i4").astype(np.int32).reshape(-1, 3)
