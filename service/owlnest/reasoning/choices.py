"""One try at a model of an ontology that has disjunctions: each is settled by its first harmless option."""

from collections.abc import Set

from owlnest.errors import LimitError
from owlnest.limits import Budget
from owlnest.ontology import rules as nf
from owlnest.ontology.rules import BOTTOM, THING, TOP
from owlnest.reasoning.model import Model
from owlnest.reasoning.saturation import retyped
from owlnest.reasoning.type_graph import TypeGraph

# How far to look ahead from one option, and at how many types in all.
_DEPTH = 24
_BREADTH = 2000


def with_choices_made(model: Model, budget: Budget) -> Model | None:
    """A consistent model that breaks no disjunction. A wrong choice is not taken back, so None proves nothing."""
    try:
        chooser = _Chooser(model.types, budget)
        if chooser.disjunctions or model.supposed:
            model = retyped(model, TypeGraph(model.types.rules, chooser.choose), budget)
    except LimitError:
        return None
    return model if model.consistent else None


class _Chooser:
    def __init__(self, types: TypeGraph, budget: Budget) -> None:
        self._types, self._tbox, self._budget = types, types.rules.tbox, budget
        self._hopeful: dict[int, bool] = {}
        bounded = {rule.premise for rule in self._tbox.rules if isinstance(rule, nf.AtMost)} - {TOP, THING}
        binding = bounded | self._tbox.nominals.keys()

        def may_merge(option: int) -> bool:
            return not binding.isdisjoint(types.classes[types.type_of({option}, budget)])

        self.disjunctions = [
            nf.Disjunction(rule.premises, tuple(sorted(rule.options, key=may_merge)))
            for rule in self._tbox.rules
            if isinstance(rule, nf.Disjunction)
        ]
        """An option that may merge objects is the likeliest to turn out wrong, and comes last."""

    def choose(self, classes: Set[int]) -> list[int]:
        chosen: list[int] = []
        while BOTTOM not in classes and (options := self._open_options(classes)) is not None:
            chosen.append(next((each for each in options if self._is_harmless(classes, each, _DEPTH)), BOTTOM))
            classes = self._types.classes[self._types.type_of({*classes, chosen[-1]}, self._budget)]
        return chosen

    def _open_options(self, classes: Set[int]) -> tuple[int, ...] | None:
        """Those of the first disjunction that the classes break."""
        broken = (rule for rule in self.disjunctions if rule.premises <= classes and classes.isdisjoint(rule.options))
        return next((rule.options for rule in broken), None)

    def _is_harmless(self, classes: Set[int], option: int, depth: int) -> bool:
        number = self._types.type_of({*classes, option}, self._budget)
        outcome = self._types.classes[number]
        # The two successors that stand for any number must not become two nominals, which stand for no more.
        if not self._tbox.marks.keys().isdisjoint(outcome) and not self._tbox.nominals.keys() & outcome <= classes:
            return False
        return BOTTOM not in outcome and self._is_hopeful(number, depth)

    def _is_hopeful(self, number: int, depth: int) -> bool:
        """False if the type, or one below it, is seen to be left with a disjunction that has no harmless option."""
        if number not in self._hopeful and depth and len(self._hopeful) < _BREADTH:
            self._hopeful[number] = True  # For a cycle of types.
            classes = self._types.classes[number]
            options = self._open_options(classes)
            below = all(self._is_hopeful(child, depth - 1) for _, child in self._types.edges[number])
            harmless = (self._is_harmless(classes, each, depth - 1) for each in options or ())
            self._hopeful[number] = below and (options is None or any(harmless))
        return self._hopeful.get(number, True)
