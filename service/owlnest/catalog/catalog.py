"""The knowledge bases of one server, by name.

A reader takes the current snapshot, without a lock. A writer builds the next snapshot aside, has the store make it
durable, and only then puts it in the old one's place: whatever fails before that leaves no trace.
"""

import logging
import re
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from owlnest.catalog.errors import BadNameError, ReadOnlyError, StorageError, UnknownNameError
from owlnest.catalog.store import Store
from owlnest.evaluation.update import UpdateChange
from owlnest.graph.dataset import Change, Dataset, Document
from owlnest.limits import Budget, Limits
from owlnest.report import Report
from owlnest.snapshot import Snapshot

DEFAULT_NAME = "default"
NAME_PATTERN = "[A-Za-z0-9][A-Za-z0-9_.-]{0,63}"

_POLL_SECONDS = 0.05

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Available:
    snapshot: Snapshot
    report: Report
    """Worked out by the writer, so that no reader has to."""
    read_only: bool = False


@dataclass(frozen=True)
class Unavailable:
    """A stored knowledge base that did not open. Its files stay as they are until it is replaced or deleted."""

    cause: str


Entry = Available | Unavailable


@dataclass(frozen=True)
class Written:
    """The knowledge base on either side of one write."""

    before: Report | None
    after: Report
    warnings: tuple[str, ...] = ()


class Catalog:
    def __init__(self, limits: Limits, store: Store | None = None, *, from_files: Snapshot | None = None) -> None:
        """Open all that the store holds. `from_files` is served read-only as `default`, and is never stored."""
        self._limits = limits
        self._store = store
        self._entries: dict[str, Entry] = {}
        self._being_written: set[str] = set()
        self._turn = threading.Condition()
        if from_files:
            self._entries[DEFAULT_NAME] = Available(from_files, from_files.report, read_only=True)
        if store:
            self._reopen(store)

    def entries(self) -> dict[str, Entry]:
        return dict(sorted(self._entries.copy().items()))

    def snapshot(self, name: str) -> Snapshot:
        match self._entry(name):
            case Available(snapshot):
                return snapshot
            case Unavailable(cause):
                raise StorageError(
                    f"The stored knowledge base {name!r} did not open: {cause} "
                    "Mend that and restart the server, or replace or delete the knowledge base."
                )

    def check_writable(self, name: str) -> None:
        """Refuse a write that cannot succeed, before anyone has sent or parsed its content."""
        if not re.fullmatch(NAME_PATTERN, name):
            raise BadNameError(
                f"{name!r} cannot name a knowledge base. "
                "Use up to 64 ASCII letters, digits, '_', '.' and '-', and begin with a letter or a digit."
            )
        match self._entries.get(name):
            case Available(read_only=True):
                raise ReadOnlyError(
                    f"The knowledge base {name!r} is read-only, since its source is files. "
                    "Edit them and restart the server, or write to another name."
                )

    def replace(self, name: str, documents: Iterable[Document], budget: Budget) -> Written:
        """Create the knowledge base from these documents, in place of any that has the name."""
        self.check_writable(name)
        after = _available(Snapshot(Dataset.of(documents), self._limits, budget))
        with self._writing(name, budget):
            if self._store:
                self._store.replace(name, after.snapshot.dataset)
            before = self._entries.get(name)
            self._entries[name] = after
        return Written(before.report if isinstance(before, Available) else None, after.report)

    def add(self, name: str, documents: Iterable[Document], budget: Budget) -> Written:
        parsed = list(documents)  # Parsing need not hold up other writers.
        return self.change(name, lambda snapshot: snapshot.dataset.addition(parsed), budget)

    def change(self, name: str, change_for: Callable[[Snapshot], Change], budget: Budget) -> Written:
        """Work out a change from the current snapshot and apply it, with no other write in between."""
        self.check_writable(name)
        with self._writing(name, budget):
            before = self.snapshot(name)
            change = change_for(before)
            after = _available(before.changed(change, budget))
            budget.check()
            if self._store:
                self._store.record(name, change, after.snapshot.dataset)
            self._entries[name] = after
        return Written(before.report, after.report, change.warnings if isinstance(change, UpdateChange) else ())

    def delete(self, name: str, budget: Budget) -> None:
        self.check_writable(name)
        with self._writing(name, budget):
            self._entry(name)
            if self._store:
                self._store.delete(name)
            del self._entries[name]

    def _entry(self, name: str) -> Entry:
        entry = self._entries.get(name)
        if entry is None:
            raise UnknownNameError(
                f"There is no knowledge base {name!r}. GET /kbs lists those there are; PUT /kbs/{{name}} creates one."
            )
        return entry

    def _reopen(self, store: Store) -> None:
        for name in store.names():
            if name in self._entries:
                logger.warning("The files hide the stored knowledge base %r, which is kept as it is.", name)
                continue
            try:
                self._entries[name] = _available(Snapshot(store.load(name), self._limits))
            except Exception as error:  # Whatever is wrong with this one, the others are served.
                logger.error("The stored knowledge base %r did not open: %s", name, error)
                self._entries[name] = Unavailable(str(error))

    @contextmanager
    def _writing(self, name: str, budget: Budget) -> Iterator[None]:
        """Be the only writer to this name. The wait counts against the budget."""
        with self._turn:
            budget.check()
            while name in self._being_written:
                self._turn.wait(_POLL_SECONDS)
                budget.check()
            self._being_written.add(name)
        try:
            yield
        finally:
            with self._turn:
                self._being_written.remove(name)
                self._turn.notify_all()


def _available(snapshot: Snapshot) -> Available:
    return Available(snapshot, snapshot.report)
