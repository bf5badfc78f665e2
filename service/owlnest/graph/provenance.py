"""What a dataset knows beside its triples: what the documents that it was read from said about themselves."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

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
