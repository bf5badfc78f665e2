import numpy as np
import pytest

from owlnest.graph.arrays import as_ids
from owlnest.graph.grouping import refine_groups


@pytest.mark.parametrize("column", [np.array([0, 1, 0, 0], np.bool_), as_ids([0, 255, 0, 0]), as_ids([0, 256, 0, 0])])
def test_groups_are_split_by_a_column_of_any_width(column):
    groups, firsts = refine_groups(as_ids([3, 3, 3, 1]), column)
    assert (groups.tolist(), firsts.tolist()) == ([0, 1, 0, 2], [0, 1, 3])
