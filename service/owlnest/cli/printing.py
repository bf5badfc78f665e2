"""Results and reports as the command line shows them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from rich.cells import cell_len

from owlnest.cli.terminal import inert, say, show, show_document
from owlnest.errors import InconsistentError
from owlnest.evaluation.results import Result, write
from owlnest.graph.vocabulary import abbreviate
from owlnest.limits import Budget
from owlnest.report import IgnoredAxiom, Report


def print_result(result: Result, format: str, prefixes: Mapping[str, str], budget: Budget) -> None:
    if format == "table":
        show(_table(result, prefixes, budget))
    else:
        show_document(write(result, format, budget))
    if not result.complete:
        say("warning: The result may be incomplete.")
    for warning in result.warnings:
        say(f"warning: {warning}")


def print_report(report: Report) -> None:
    verdict = "no" if not report.consistent else "yes" if report.complete else "yes, but for what is left out"
    show(
        [
            f"triples: {report.triples}",
            f"individuals: {report.individuals}",
            f"logic: {report.logic}",
            f"consistent: {verdict}",
            *_section("ignored axioms", [_ignored(axiom) for axiom in report.ignored_axioms]),
            *_section("missing imports", report.missing_imports),
            *_section("prefixes", [f"{prefix}: <{iri}>" for prefix, iri in report.prefixes.items()]),
        ]
    )


def print_clash(clash: InconsistentError) -> None:
    show([*_section("facts that clash", clash.facts), *_section("axioms that they clash under", clash.axioms)])


def _ignored(ignored: IgnoredAxiom) -> str:
    return f"{ignored.axiom}  ({ignored.reason}{f'; in {ignored.file}' if ignored.file else ''})"


def _section(title: str, items: Sequence[str]) -> list[str]:
    return [f"{title}: {len(items)}", *(f"  {item}" for item in items)]


def _table(result: Result, prefixes: Mapping[str, str], budget: Budget) -> Iterator[str]:
    """Aligned columns of terms as Turtle writes them. No cell is cut short."""
    if result.boolean is not None:
        yield str(result.boolean).lower()
        return
    spell = cache(lambda term: inert(abbreviate(term, prefixes)) if term else "")
    lines = write(result, "tsv", budget).decode().split("\n")[:-1]
    head, *rows = [[spell(term) for term in line.split("\t")] for line in lines]
    widths = [max(map(cell_len, column)) for column in zip(head, *rows, strict=True)]
    for row in [head, ["-" * width for width in widths], *rows]:
        yield "  ".join(cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)).rstrip()
    yield f"({len(result)} {'row' if len(result) == 1 else 'rows'})"
