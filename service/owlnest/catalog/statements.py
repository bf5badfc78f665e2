"""Quads as the store keeps them: a table in which each statement carries the file that it came from."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from owlnest.graph.arrays import NO_TERM, as_ids
from owlnest.graph.dataset import Quads
from owlnest.graph.grouping import find_rows
from owlnest.graph.provenance import Origin

TRIPLE = ["subject", "predicate", "object"]
QUAD = [*TRIPLE, "graph"]


def statements_of(quads: Quads, files: pl.Series) -> pl.DataFrame:
    """Term numbers in the QUAD columns, null for the unnamed graph; and `file`."""
    statements = pl.DataFrame(dict(zip(QUAD, quads.T, strict=True)))
    return statements.with_columns(pl.col("graph").replace(NO_TERM, None), file=files)


def files_of(quads: Quads, origins: Sequence[Origin]) -> pl.Series:
    """For each quad, the first file that stated its triple; null where none is known."""
    names = pl.Series([*(origin.file for origin in origins), None], dtype=pl.String)
    places = np.full(len(quads), len(origins))
    if origins:
        stated = np.concatenate([origin.triples for origin in origins])
        stated_in = np.repeat(np.arange(len(origins)), [len(origin.triples) for origin in origins])
        groups, found = find_rows(list(stated.T), len(stated), list(quads[:, :3].T), len(quads))
        first_rows = np.unique(groups, return_index=True)[1]
        places[found >= 0] = stated_in[first_rows[found[found >= 0]]]
    return names.gather(places)


def quads_of(statements: pl.LazyFrame) -> Quads:
    return np.column_stack([column.fill_null(NO_TERM).to_numpy() for column in statements.select(QUAD).collect()])


def origins_of(statements: pl.LazyFrame) -> tuple[Origin, ...]:
    by_file = statements.drop_nulls("file").collect().partition_by("file", as_dict=True)
    return tuple(Origin(file, as_ids(part.select(TRIPLE).to_numpy())) for (file,), part in by_file.items())
