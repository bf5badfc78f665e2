"""Everything that was asserted: the documents that bring it, and the changes that make one dataset from another."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from owlnest.graph.arrays import NO_TERM, Ids, Mask, as_ids, kernel
from owlnest.graph.edges import NO_TRIPLES, EdgeIndex, Triples, forward, inverse
from owlnest.graph.grouping import distinct_rows, rows_among
from owlnest.graph.provenance import Alias, Origin, Provenance
from owlnest.graph.spans import Spans
from owlnest.graph.terms import BLANK, Terms
from owlnest.graph.vocabulary import OWL, RDF, RDFS, is_iri, is_standard

Quads = NDArray[np.int32]
"""Rows of subject, predicate, object and graph name. The unnamed graph's name is NO_TERM."""
NO_QUADS: Quads = np.empty((0, 4), np.int32)

_FIRST_QUADS = 500_000
_ONTOLOGY_LINKS = (OWL.imports, OWL.priorVersion, OWL.backwardCompatibleWith, OWL.incompatibleWith)
_NOT_SCHEMA = {RDF.type, RDFS.label, RDFS.comment, RDFS.seeAlso, RDFS.isDefinedBy, OWL.NamedIndividual}
_BUILT_IN_ONTOLOGIES = {RDF.base, RDFS.base, OWL.base}


@dataclass(frozen=True, eq=False)
class Document:
    """One parsed file, in its own dictionary. Its blank nodes' labels mean nothing outside it."""

    name: str
    terms: Terms
    quads: Quads
    prefixes: Mapping[str, str]
    unread: tuple[str, ...] = ()
    """Statements that could be parsed but have no triples. They are reported as left out."""
    aliases: tuple[str, ...] = ()
    """Where the document says it is, or a catalog does: its URI, its `xml:base`, and so on."""

    @cached_property
    def schema(self) -> Triples:
        """The statements with a predicate, or a type, that RDFS, OWL or SWRL write axioms with."""
        terms = self.terms
        candidates = terms.starting_with("<http://www.w3.org/")
        structural = np.zeros(len(terms), np.bool_)
        structural[candidates] = [is_standard(term) and term not in _NOT_SCHEMA for term in terms.text_list(candidates)]
        return self.quads[_uses(as_ids(self.quads), structural, terms.id(RDF.type)), :3]

    @cached_property
    def imports(self) -> list[str]:
        return _iris(self.terms, self._statements(OWL.imports)[:, 2])

    @cached_property
    def headers(self) -> Triples:
        """The statements that make this document an `owl:Ontology`, as against those about ontologies it refers to."""
        headers = self._statements(RDF.type, OWL.Ontology)
        if not len(headers):
            return headers
        referred = {term for predicate in _ONTOLOGY_LINKS for term in self._statements(predicate)[:, 2].tolist()}
        # Ontologies that import each other may have been merged into one file.
        importing = self._statements(OWL.imports)[:, 0].tolist()
        return headers[[ontology not in referred or ontology in importing for ontology in headers[:, 0].tolist()]]

    @cached_property
    def names(self) -> list[str]:
        """The IRIs whose import this document satisfies."""
        # A file that only shares its base IRI with an ontology that it imports is not that ontology.
        imported = set(map(import_key, self.imports))
        own = np.concatenate([self.headers[:, 0], self._statements(OWL.versionIRI)[:, 2]])
        return [*_iris(self.terms, own), *(iri for iri in self.aliases if import_key(iri) not in imported)]

    def declared(self, kind: str) -> list[str]:
        """The terms that are given this type of OWL's, such as `owl:DatatypeProperty`."""
        return self.terms.text_list(self._statements(RDF.type, kind)[:, 0])

    def _statements(self, predicate: str, value: str | None = None) -> Triples:
        if not len(self.schema):
            return NO_TRIPLES
        found: Triples = self.schema[self.schema[:, 1] == self.terms.id(predicate)]
        return found if value is None else found[found[:, 2] == self.terms.id(value)]


@dataclass(frozen=True, eq=False)
class Change:
    """What one write did: first `removed` went, then `added` came. `terms` is a fork of the old dataset's."""

    terms: Terms
    added: Quads
    removed: Quads
    provenance: Provenance = field(default_factory=Provenance)
    """What is new. A write that makes blank nodes gives the new `blank_count` here."""


@dataclass(frozen=True, eq=False)
class Dataset:
    """An immutable set of quads."""

    terms: Terms
    edges: EdgeIndex
    """The union of all graphs."""
    placements: Quads
    """All quads of each triple that is in some named graph. Any other triple is in the unnamed graph alone."""
    provenance: Provenance
    _graphs: dict[int, EdgeIndex] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, documents: Iterable[Document]) -> "Dataset":
        """The largest dictionary of the first documents is taken over, so that its terms and quads are not copied.

        Data mostly follows an ontology. Later documents are let go of one by one, as there may be thousands.
        """
        later, first, size = iter(documents), [], 0
        while size < _FIRST_QUADS and (document := next(later, None)):
            first.append(document)
            size += len(document.quads)
        largest = max((document.terms for document in first), key=len, default=Terms())
        return cls.from_parts(*_combined(chain(first, later), largest, 0))

    @classmethod
    def from_parts(cls, terms: Terms, parts: Sequence[Quads], provenance: Provenance) -> "Dataset":
        """The dataset whose `quads()` are those of all parts. Repeated ones count once."""
        named = any(part[:, 3].max(initial=NO_TERM) != NO_TERM for part in parts)
        return cls(terms, EdgeIndex.of(*parts), _placements(np.concatenate(parts)) if named else NO_QUADS, provenance)

    @property
    def prefixes(self) -> Mapping[str, str]:
        return self.provenance.prefixes

    @property
    def blank_count(self) -> int:
        return self.provenance.blank_count

    @property
    def unread(self) -> tuple[tuple[str, str], ...]:
        return self.provenance.unread

    def origin(self, triple: tuple[int, int, int]) -> str | None:
        """The first file that stated this triple, if it is one that can be part of an axiom."""
        return self.provenance.origin(triple)

    def file_of(self, triples: Iterable[tuple[str, str, str]]) -> str | None:
        """The file of the axiom that these triples spell. Not each of them has an origin, nor need the first."""
        origins = (self.origin(tuple(self.terms.ids(triple).tolist())) for triple in triples)
        return next(filter(None, origins), None)

    def addition(self, documents: Iterable[Document]) -> Change:
        """The change that adds these documents, with the blank nodes of each kept apart from all others."""
        terms, parts, provenance = _combined(documents, self.terms, self.blank_count)
        return Change(terms, parts[0] if len(parts) == 1 else np.concatenate([NO_QUADS, *parts]), NO_QUADS, provenance)

    def changed(self, change: Change) -> "Dataset":
        """The dataset after the change. A small one costs little more than a copy of the index."""
        kept = self._without(change.removed) if len(change.removed) else self
        edges = kept.edges.plus(change.added[:, :3])
        return Dataset(change.terms, edges, kept._placed(change.added), kept.provenance.plus(change.provenance))

    def quads(self) -> Quads:
        return np.concatenate([_unnamed(self._unplaced(self.edges.triples())), self.placements])

    @cached_property
    def graph_names(self) -> Ids:
        """The names of the graphs that hold a triple, sorted."""
        names = np.unique(self.placements[:, 3])
        return as_ids(names[names != NO_TERM])

    def graph(self, name: int) -> EdgeIndex:
        """One graph; NO_TERM gives the unnamed one."""
        if name == NO_TERM and not len(self.placements):
            return self.edges
        if name not in self._graphs:
            names, triples = self._by_graph
            start, stop = np.searchsorted(names, as_ids([name, name + 1]))
            if start == stop and name != NO_TERM:
                return EdgeIndex.of()
            unplaced = self._unplaced(self.edges.triples()) if name == NO_TERM else NO_TRIPLES
            self._graphs[name] = EdgeIndex.of(triples[start:stop], unplaced)
        return self._graphs[name]

    @cached_property
    def missing_imports(self) -> list[str]:
        """The IRIs that are imported, and that no loaded document answers to."""
        imports, is_a, ontology, version = self.terms.ids(
            [OWL.imports, RDF.type, OWL.Ontology, OWL.versionIRI]
        ).tolist()
        if imports not in self.edges.counts:
            return []
        ontologies = _iris(self.terms, as_ids(self.edges.targets(ontology, inverse(forward(is_a)))))
        present = {
            *_BUILT_IN_ONTOLOGIES,
            *(iri for iri in ontologies if iri not in self.provenance.cited),
            *_iris(self.terms, self.edges.pairs(forward(version))[1]),
            *(iri for iri, witness in self.provenance.aliases if self.edges.contains(as_ids([witness]))[0]),
        }
        found = set(map(import_key, present))
        wanted = _iris(self.terms, self.edges.pairs(forward(imports))[1])
        return sorted({iri for iri in wanted if import_key(iri) not in found})

    @cached_property
    def _by_graph(self) -> tuple[Ids, Triples]:
        order = np.argsort(self.placements[:, 3], kind="stable")
        return self.placements[order, 3], self.placements[order, :3]

    def _unplaced(self, triples: Triples) -> Triples:
        """Those of the triples that are in no named graph."""
        return triples[~rows_among(triples, self.placements[:, :3])] if len(self.placements) else triples

    def _without(self, removed: Quads) -> "Dataset":
        leaving = rows_among(self.placements, removed)
        placements, displaced = self.placements[~leaving], self.placements[leaving, :3]
        edges = self.edges.minus(
            self._unplaced(removed[removed[:, 3] == NO_TERM, :3]), displaced[~rows_among(displaced, placements[:, :3])]
        )
        # Unread statements have no triples to delete them by, so they go when all else has.
        provenance = self.provenance if len(edges) else Provenance(self.prefixes, self.blank_count)
        return Dataset(self.terms, edges, _placements(placements), provenance)

    def _placed(self, added: Quads) -> Quads:
        """The placements once these quads are added."""
        if not len(self.placements) and (added[:, 3] == NO_TERM).all():
            return NO_QUADS
        touched = rows_among(self.placements[:, :3], added[:, :3])
        old_triples = added[self.edges.contains(added[:, :3]), :3]
        only_unnamed = old_triples[~rows_among(old_triples, self.placements[touched, :3])]
        affected = np.concatenate([self.placements[touched], _unnamed(only_unnamed), added])
        return np.concatenate([self.placements[~touched], _placements(affected)])


def import_key(iri: str) -> str:
    """What two IRIs must share to name the same ontology. Authors and editors differ on the final `#`."""
    return iri.removesuffix("#")


def _iris(terms: Terms, ids: Ids) -> list[str]:
    """The terms without their brackets. Anything else stays as it is, and so matches no IRI."""
    return [term[1:-1] if is_iri(term) else term for term in terms.text_list(ids)]


@kernel
def _uses(quads: Quads, vocabulary: Mask, is_a: int) -> Mask:
    """Which quads have a marked term as their predicate, or as the class that they give."""
    found = np.empty(len(quads), np.bool_)
    for quad in range(len(quads)):
        found[quad] = vocabulary[quads[quad, 2 if quads[quad, 1] == is_a else 1]]
    return found


def _unnamed(triples: Triples) -> Quads:
    return np.column_stack([triples, np.full(len(triples), NO_TERM, np.int32)])


def _placements(quads: Quads) -> Quads:
    placed = quads[:, 3] != NO_TERM
    if not placed.any():
        return NO_QUADS
    if not placed.all():
        quads = quads[rows_among(quads[:, :3], quads[placed, :3])]
    return distinct_rows(quads)


def _combined(documents: Iterable[Document], known: Terms, blank_count: int) -> tuple[Terms, list[Quads], Provenance]:
    """The documents in one dictionary, which is a fork of `known`. Their blank nodes get new labels."""
    terms, parts, provenance = known.fork(), [], Provenance(blank_count=blank_count)
    for document in documents:
        text, starts, stops = document.terms.spans()
        blanks = np.flatnonzero(text[starts] == BLANK)
        stops[blanks] = starts[blanks]
        stays = document.terms is known
        numbers = np.arange(len(known), dtype=np.int32) if stays else terms.add_spans(Spans.within(text, starts, stops))
        numbers = np.append(numbers, np.int32(NO_TERM))  # As NO_TERM is -1, it now stands for itself.
        blank_count = provenance.blank_count + len(blanks)
        numbers[blanks] = terms.add_all(f"_:b{label}" for label in range(provenance.blank_count, blank_count))
        parts.append(document.quads if stays and not len(blanks) else numbers[document.quads])
        provenance = provenance.plus(_provenance(document, numbers, blank_count))
    return terms, parts, provenance


def _provenance(document: Document, numbers: Ids, blank_count: int) -> Provenance:
    witnesses = numbers[(document.headers if len(document.headers) else document.quads)[:1, :3]].tolist()
    ontologies = (term[1:-1] for term in document.declared(OWL.Ontology) if is_iri(term))
    return Provenance(
        document.prefixes,
        blank_count,
        tuple((statement, document.name) for statement in document.unread),
        (Origin(document.name, numbers[document.schema]),) if len(document.schema) else (),
        tuple(Alias(iri, tuple(witness)) for witness in witnesses for iri in document.names),
        tuple(iri for iri in ontologies if iri not in document.names),
    )
