"""A dataset's arrays as they lie in memory, in one file. Reading them back is much quicker than building them.

An image can always be done without. One that is damaged, or that another version of Owlnest laid out, is passed over.
"""

import hashlib
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from owlnest.graph.arrays import NO_TERM, as_ids
from owlnest.graph.cores import side_by_side
from owlnest.graph.dataset import Dataset
from owlnest.graph.edges import Adjacency, EdgeIndex
from owlnest.graph.provenance import Provenance
from owlnest.graph.terms import Terms

_OF_TERMS = ("text", "text_offsets", "slots")
_OF_QUADS = ("offsets", "entries", "nodes", "placements")


def write_image(path: Path, dataset: Dataset, checksum: str) -> None:
    """`checksum` is that of the files which the image stands for. If the disk has no room, there is just no image."""
    try:
        with path.open("wb") as file:
            np.savez(file, **_arrays(dataset), stamp=checksum + _layout())
    except OSError:
        with suppress(OSError):
            path.unlink()


def read_image(path: Path, checksum: str) -> Dataset | None:
    """The dataset without its provenance, or None if there is no sound image of the files with this checksum."""
    try:
        if str(_read(path, ["stamp"])[0]) != checksum + _layout():
            return None
        terms, (*adjacency, placements) = side_by_side(partial(_read, path), [_OF_TERMS, _OF_QUADS])
    except Exception:  # Damage shows as any of a dozen errors of the zip and the array format.
        return None
    return Dataset(Terms.from_arrays(*terms), EdgeIndex(Adjacency(*adjacency)), placements, Provenance())


def _read(path: Path, names: Sequence[str]) -> list[NDArray[Any]]:
    arrays = []
    with zipfile.ZipFile(path) as archive:
        for name in names:
            with archive.open(f"{name}.npy") as member:
                arrays.append(np.lib.format.read_array(member))
                if member.read(1):  # Only at its end is a member's checksum compared.
                    raise ValueError(f"The array {name} is longer than its header says.")
    return arrays


def _arrays(dataset: Dataset) -> dict[str, Any]:
    arrays = *dataset.terms.arrays(), *dataset.edges.adjacency, dataset.placements
    return dict(zip(_OF_TERMS + _OF_QUADS, arrays, strict=True))


@cache
def _layout() -> str:
    """The checksum of a sample's arrays. It changes with the hash function or the layout, with no number to forget."""
    terms = Terms()
    one, other, third = terms.add_all(["<a:b>", '"a literal of several words"@en', "_:b0"]).tolist()
    quads = as_ids([[one, one, other, NO_TERM], [third, one, one, one], [third, one, other, NO_TERM]])
    arrays = _arrays(Dataset.from_parts(terms, [quads], Provenance())).values()
    return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()
