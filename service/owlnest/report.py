"""What a knowledge base says of itself."""

from collections.abc import Mapping
from dataclasses import dataclass

from owlnest.graph.dataset import Dataset
from owlnest.ontology.logic import logic_of
from owlnest.ontology.manchester import Manchester
from owlnest.ontology.rules import THING
from owlnest.reasoning.completeness import Completeness
from owlnest.reasoning.model import Model


@dataclass(frozen=True)
class IgnoredAxiom:
    """An axiom that reasoning does not use in full. Any Horn part of it is used."""

    axiom: str
    reason: str
    file: str | None


@dataclass(frozen=True)
class Report:
    triples: int
    individuals: int
    """Counted by name: two names of one individual count twice."""
    logic: str
    consistent: bool
    complete: bool
    """Whether `consistent` is certain. False if an ignored axiom or a missing import might hide a contradiction."""
    ignored_axioms: tuple[IgnoredAxiom, ...]
    missing_imports: tuple[str, ...]
    prefixes: Mapping[str, str]


def report_on(dataset: Dataset, model: Model, completeness: Completeness) -> Report:
    writer = Manchester(dataset.prefixes)
    ignored = [
        IgnoredAxiom(writer.axiom(each.axiom), reason, dataset.file_of(each.triples))
        for each, reason in completeness.left_out.items()
    ]
    ignored += [IgnoredAxiom(statement, "cannot be translated", file) for statement, file in dataset.unread]
    all_known = not (dataset.missing_imports or dataset.unread)
    return Report(
        triples=len(dataset.edges),
        individuals=model.names.count_names(model.members_of(THING)),
        logic=logic_of(model.tbox),
        consistent=model.consistent,
        complete=not model.consistent or (completeness.verdict_is_certain and all_known),
        ignored_axioms=tuple(ignored),
        missing_imports=tuple(dataset.missing_imports),
        prefixes=dict(dataset.prefixes),
    )
