"""Hand a linear programme to HiGHS as one matrix."""

from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np


def load(
    matrix: Any,
    options: Mapping[str, Any],
    *,
    rows: Any = None,
    columns: Any = None,
    gain: Any = None,
    values: Any = None,
) -> Any:
    """A quiet solver that holds a CSC matrix, with `values` in place of its own if given.

    `rows` and `columns` are pairs of lower and upper bounds, by default zero. With a `gain` for
    each column it maximises; without, it minimises the costs that are set later.
    """
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = np.zeros(lp.num_col_) if gain is None else gain
    lp.sense_ = highspy.ObjSense.kMinimize if gain is None else highspy.ObjSense.kMaximize
    lp.row_lower_, lp.row_upper_ = np.zeros((2, lp.num_row_)) if rows is None else rows
    lp.col_lower_, lp.col_upper_ = np.zeros((2, lp.num_col_)) if columns is None else columns
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data if values is None else values
    highs = highspy.Highs()
    for option, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(option, value)
    highs.passModel(lp)
    return highs
