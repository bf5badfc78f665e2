"""Automata with tests that always hold, and that let a run be read back in the query's own terms."""

from dataclasses import dataclass

from owlnest.automata.nfa import Always, Automaton, Builder
from owlnest.automata.paths import PathCompiler
from owlnest.reasoning.entailed import ModelVocabulary
from owlnest.sparql.patterns import IsA, Link, OtherLink, Path, Variable


@dataclass(frozen=True, slots=True)
class Border(Always):
    """At one end of the moves that make up one triple."""

    predicate: int
    at_subject: bool


@dataclass(frozen=True, slots=True)
class Detour(Always):
    """At each end of the auxiliary moves between an unnamed copy of a nominal and the individual itself."""


@dataclass(frozen=True, slots=True)
class Pin(Always):
    """Where a variable was, before it was folded into a path."""

    variable: Variable


@dataclass(frozen=True, slots=True)
class Pinned(IsA):
    """The path that compiles to a Pin. Its `cls` is the variable's name."""


class MarkingVocabulary(ModelVocabulary):
    def automaton(self, element: Link | OtherLink | IsA) -> Automaton:
        if isinstance(element, Pinned):
            return Automaton.of(Pin(Variable(element.cls)))
        return super().automaton(element)

    def link(self, predicate: int) -> Automaton:
        return self._between(Border(predicate, True), super().link(predicate), Border(predicate, False))

    def _exit(self, cls: int, node: int) -> Automaton:
        return self._between(Detour(), super()._exit(cls, node), Detour())

    def _between(self, first: Always, automaton: Automaton, last: Always) -> Automaton:
        builder = Builder(self._budget)
        builder.chain(builder.START, [Automaton.of(first), automaton, Automaton.of(last)], builder.END)
        return builder.build()


class RecallingCompiler(PathCompiler):
    def path_of(self, automaton: Automaton) -> Path:
        return next(path for path, compiled in self._compiled.items() if compiled is automaton)
