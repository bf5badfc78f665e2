"""The bulk of a stored knowledge base: two Parquet files, which never change once written."""

import hashlib
import os
import re
import uuid
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from owlnest.catalog.errors import StorageError
from owlnest.catalog.statements import files_of, statements_of
from owlnest.graph.arrays import NO_TERM, Bytes, Offsets, as_ids, offsets_of
from owlnest.graph.dataset import Dataset
from owlnest.graph.terms import Terms

_FILE_NAME = re.compile(r"([0-9a-f]{32})\.(terms|quads)\.parquet")
_TERMS_AT_ONCE = 1 << 20


class Bulk(NamedTuple):
    """What the catalog remembers of one pair of files. The key is random: no user's text is part of a path."""

    key: str
    checksum: str


class BulkFolder:
    def __init__(self, path: Path) -> None:
        self._path = path
        path.mkdir(exist_ok=True)
        sync_folder(path.parent)

    def write(self, dataset: Dataset) -> Bulk:
        """Put the dataset's quads on disk for good, with only the terms that they use."""
        key, quads = uuid.uuid4().hex, dataset.quads()
        used = np.zeros(len(dataset.terms) + 1, np.bool_)  # The last place is for NO_TERM, which is -1.
        used[quads] = True
        numbers = as_ids(np.cumsum(used) - 1)
        numbers[NO_TERM] = NO_TERM
        terms_path, quads_path = self._paths(key)
        try:
            _write_table(dataset.terms.texts(as_ids(np.flatnonzero(used[:-1]))).to_frame("term"), terms_path)
            _write_table(statements_of(numbers[quads], files_of(quads, dataset.provenance.origins)), quads_path)
            sync_folder(self._path)
            return Bulk(key, self._checksum(key))
        except BaseException:
            self.remove(key)
            raise

    def read(self, bulk: Bulk) -> tuple[Terms, pl.DataFrame]:
        """The terms, and the statements in their numbering."""
        if self._checksum(bulk.key) != bulk.checksum:
            raise StorageError(f"The files {bulk.key}.*.parquet are damaged. Restore them from a backup.")
        texts, statements = (pl.read_parquet(path, glob=False) for path in self._paths(bulk.key))
        terms = Terms()
        for part in texts.iter_slices(_TERMS_AT_ONCE):
            terms.add_spans(*_spans(part["term"]))
        return terms, statements

    def remove(self, key: str) -> None:
        for path in self._paths(key):
            with suppress(OSError):  # The next start removes what is left.
                path.unlink()

    def remove_all_but(self, keys: Collection[str]) -> None:
        """Clear away what an interrupted write left. Files that Owlnest did not name are not touched."""
        for path in self._path.iterdir():
            if (ours := _FILE_NAME.fullmatch(path.name)) and ours[1] not in keys:
                self.remove(ours[1])

    def _paths(self, key: str) -> tuple[Path, Path]:
        return self._path / f"{key}.terms.parquet", self._path / f"{key}.quads.parquet"

    def _checksum(self, key: str) -> str:
        digest = hashlib.sha256()
        for path in self._paths(key):
            with path.open("rb") as file:
                hashlib.file_digest(file, lambda: digest)
        return digest.hexdigest()


def sync_folder(path: Path) -> None:
    """Make the folder's list of files durable. Windows neither needs nor allows this."""
    if os.name == "posix":
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _spans(texts: pl.Series) -> tuple[Bytes, Offsets, Offsets]:
    """The texts' bytes and where each starts and stops, without a Python string for each."""
    joined = bytearray(texts.str.join().cast(pl.Binary).item())
    offsets = offsets_of(texts.str.len_bytes().to_numpy())
    return np.frombuffer(joined, np.uint8), offsets[:-1], offsets[1:]


def _write_table(table: pl.DataFrame, path: Path) -> None:
    with path.open("xb") as file:
        table.write_parquet(file, compression="zstd", compression_level=1, statistics=False)
        file.flush()
        os.fsync(file.fileno())
