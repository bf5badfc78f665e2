"""The parts of dates that queries commonly filter and group by."""

import numpy as np

from owlnest.evaluation.functions.columns import Column, NumberColumn, kinds_where, where
from owlnest.evaluation.functions.oxigraph import call_oxigraph
from owlnest.evaluation.literals.datatypes import Kind
from owlnest.evaluation.literals.moments import MINUTE, NO_ZONE

PARTS = {"YEAR": ("Y", None, 1970), "MONTH": ("M", "Y", 1), "DAY": ("D", "M", 1)}
"""For each function NumPy's unit, the unit within which it is counted, and where that count starts."""


def date_part(function: str, column: Column) -> Column:
    """One of PARTS, in the value's own time zone."""
    unit, within, first = PARTS[function]
    _, instants, _, zones = column.values
    dated, other = column.has(Kind.DATE_TIME, Kind.DATE), column.has(Kind.TEMPORAL)
    offsets = np.where(zones == NO_ZONE, 0, zones).astype(np.int64) * MINUTE
    local = (np.where(dated, instants, 0).astype(np.int64) + offsets).astype("datetime64[ms]")
    counted = local.astype(f"datetime64[{unit}]")
    counts = (counted if within is None else counted - local.astype(f"datetime64[{within}]")).astype(np.int64)
    parts = NumberColumn(kinds_where(dated, Kind.INTEGER), (counts + first).astype(np.float64), None, column.env)
    return where(other, call_oxigraph(function, column, rows=other), parts)
