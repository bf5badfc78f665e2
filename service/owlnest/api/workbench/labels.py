"""What people call a term."""

from collections.abc import Iterable, Sequence

from owlnest.graph.arrays import NO_TERM
from owlnest.graph.edges import forward
from owlnest.graph.vocabulary import RDFS, is_literal, literal_parts
from owlnest.limits import Budget
from owlnest.snapshot import Snapshot

_LABEL_PROPERTIES = (
    RDFS.label,
    "<http://www.w3.org/2004/02/skos/core#prefLabel>",
    "<http://xmlns.com/foaf/0.1/name>",
    "<http://schema.org/name>",
    "<https://schema.org/name>",
    "<http://purl.org/dc/terms/title>",
)


def labels_of(terms: Iterable[str], snapshot: Snapshot, languages: Sequence[str], budget: Budget) -> dict[str, str]:
    """One asserted label for each term that has any: in the best language, and then by the first property."""
    dictionary, edges = snapshot.dataset.terms, snapshot.dataset.edges
    wanted = [term for term in set(terms) if "\n" not in term]  # No term holds a line break.
    ids = dictionary.ids(wanted)
    offers: list[tuple[int, int, str, str]] = []
    for place, predicate in enumerate(dictionary.ids(_LABEL_PROPERTIES).tolist()):
        if predicate == NO_TERM:
            continue
        budget.check()
        rows, _, values = edges.edges_from(ids, forward(predicate))
        for row, value in zip(rows.tolist(), dictionary.text_list(values), strict=True):
            if is_literal(value):
                text, _, language = literal_parts(value)
                offers.append((_rank(language, languages), place, text, wanted[row]))
    return {term: text for _, _, text, term in sorted(offers, reverse=True) if text.strip()}


def labelled_vocabulary(
    snapshot: Snapshot, languages: Sequence[str], budget: Budget
) -> dict[str, dict[str, str | None]]:
    """Under "classes" and "properties", the label of each IRI."""
    kinds = snapshot.vocabulary()
    labels = labels_of((f"<{iri}>" for iris in kinds.values() for iri in iris), snapshot, languages, budget)
    return {kind: {iri: labels.get(f"<{iri}>") for iri in iris} for kind, iris in kinds.items()}


def _rank(language: str | None, preferred: Sequence[str]) -> int:
    """Lower is better: the reader's languages, then none, then English, then any. Regions are not told apart."""
    order = [*(each.partition("-")[0] for each in preferred if each), None, "en"]
    primary = language and language.partition("-")[0]
    return order.index(primary) if primary in order else len(order)
