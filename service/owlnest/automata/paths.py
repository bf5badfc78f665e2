"""From property paths to nested NFAs."""

from typing import Protocol

from owlnest.automata.nfa import Automaton, Builder, IsTerm, Nested
from owlnest.limits import Budget
from owlnest.sparql.patterns import Choice, Inverse, Is, IsA, Link, OtherLink, Path, Repeat, Sequence, Test
from owlnest.sparql.shapes import stays_put, unnested


class Vocabulary(Protocol):
    """What the names in a path mean: that depends on the ontology and on the reasoning mode."""

    def automaton(self, element: Link | OtherLink | IsA) -> Automaton: ...


class PathCompiler:
    """Equal paths get the same automaton, so that equal tests are computed once."""

    def __init__(self, vocabulary: Vocabulary, budget: Budget) -> None:
        self._vocabulary = vocabulary
        self._budget = budget
        self._compiled: dict[Path, Automaton] = {}

    def compile(self, path: Path) -> Automaton:
        if path not in self._compiled:
            builder = Builder(self._budget)
            self._add(builder, builder.START, path, builder.END, backward=False)
            self._compiled[path] = builder.build()
        return self._compiled[path]

    def _add(self, builder: Builder, source: int, path: Path, target: int, backward: bool) -> None:
        """Thompson's construction. It adds no transition into `source` and none out of `target`."""
        match path:
            case Link() | OtherLink() | IsA():
                builder.embed(source, self._vocabulary.automaton(path), target, backward=backward)
            case Is(term):
                builder.embed(source, Automaton.of(IsTerm(term)), target)
            case Test(inner) if stays_put(inner):
                self._add(builder, source, inner, target, backward)
            case Test(inner):
                builder.embed(source, Automaton.of(Nested(self.compile(unnested(inner)))), target)
            case Inverse(inner):
                self._add(builder, source, inner, target, not backward)
            case Sequence(parts):
                for part in reversed(parts) if backward else parts:
                    self._add(builder, source, part, source := builder.state(), backward)
                builder.skip(source, target)
            case Choice(options):
                for option in options:
                    self._add(builder, source, option, target, backward)
            case Repeat(inner, optional, repeated):
                first, last = builder.state(), builder.state()
                self._add(builder, first, inner, last, backward)
                builder.skip(source, first)
                builder.skip(last, target)
                if optional:
                    builder.skip(source, target)
                if repeated:
                    builder.skip(last, first)
