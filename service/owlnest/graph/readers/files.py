"""Files and folders on disk, with the imports that their catalogs lead to."""

import io
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from owlnest.errors import DocumentError
from owlnest.graph.dataset import Document
from owlnest.graph.readers.batch import Batch, blaming
from owlnest.graph.readers.catalog import CATALOG_NAME
from owlnest.graph.readers.source import Source
from owlnest.graph.readers.syntax import is_catalog, is_document

Progress = Callable[[str, int, int], None]
"""Is told a file's name, how many of its bytes on disk have been read, and how many there are."""

_BACKUP_ENDINGS = ("~", ".bak", ".orig")


def read_paths(paths: Iterable[str | os.PathLike[str]], *, progress: Progress | None = None) -> Iterator[Document]:
    """The documents in these files and folders, and those that they import through a catalog. Each is read once."""
    batch, seen = Batch(), set[Path]()
    given = [file for path in map(Path, paths) for file in (_in_folder(path) if path.is_dir() else [path])]
    for catalog in _catalogs(given):
        seen.add(catalog.resolve())
        with _opened(catalog) as source:
            batch.add_catalog(source)
    if given and all(file.resolve() in seen for file in given):
        raise DocumentError("A catalog only says where imports are. Give an ontology as well.", source=str(given[0]))
    for file in chain(given, filter(None, map(_local_file, batch.wanted()))):
        if file.resolve() not in seen:
            seen.add(file.resolve())
            with _opened(file, progress) as source:
                yield from batch.read(source)
    yield from batch.rest()


def _in_folder(folder: Path) -> list[Path]:
    """The documents and catalogs anywhere below the folder."""
    with blaming(str(folder)):
        files = list(_below(folder, set()))
    documents = [file for file in files if _satisfies(file, is_document)]
    if not documents:
        raise DocumentError("This folder holds no RDF, OWL or OBO file.", source=str(folder))
    return documents + [file for file in files if file.name.lower() == CATALOG_NAME]


def _below(folder: Path, visited: set[Path]) -> Iterator[Path]:
    visited.add(folder.resolve())
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or path.name.endswith(_BACKUP_ENDINGS) or path.name == "__MACOSX":
            continue
        if path.is_dir():
            yield from () if path.resolve() in visited else _below(path, visited)
        elif path.is_file() or not path.exists():
            yield path


def _catalogs(files: list[Path]) -> list[Path]:
    """The catalogs among the files, and those beside them."""
    named = [
        file for file in files if file.suffix.lower() == ".xml" and file.is_file() and _satisfies(file, is_catalog)
    ]
    beside = dict.fromkeys(file.with_name(CATALOG_NAME) for file in files)
    return list(dict.fromkeys([*named, *filter(Path.is_file, beside)]))


def _satisfies(file: Path, test: Callable[[Source], bool]) -> bool:
    with _opened(file) as source, blaming(source.name):
        return test(source)


def _local_file(uri: str) -> Path | None:
    """The file that an unescaped URI points to, if there is one on this machine."""
    path = Path(re.sub(r"^/(?=[A-Za-z]:)", "", uri.removeprefix("file://")))
    return path if uri.startswith("file:///") and path.is_file() else None


@contextmanager
def _opened(path: Path, progress: Progress | None = None) -> Iterator[Source]:
    # A name that is not valid Unicode must still be printable and storable.
    name = os.fsencode(path).decode(errors="replace")
    with blaming(name):
        file = path.open("rb")
    with file:
        # A pipe can only be read once.
        content = file if file.seekable() else io.BytesIO(file.read())
        size = content.seek(0, os.SEEK_END)

        def meter(stored: int, _unzipped: int) -> None:
            if progress:
                progress(name, stored, size)

        yield Source(name, path.resolve().as_uri(), content, None, meter)
