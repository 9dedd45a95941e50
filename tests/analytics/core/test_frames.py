from datetime import date

import numpy as np
import polars as pl
from polars.testing import assert_frame_equal

from analytics.core.frames import stacked


def test_single_values_fill_their_part_beside_lists_and_arrays():
    parts = [
        {"day": date(2030, 1, 1), "name": ["a", "b"], "mw": np.array([1.0, 2.0])},
        {"day": date(2030, 2, 1), "name": "c", "mw": 3.0},
        {"day": date(2030, 3, 1), "name": [], "mw": 4.0},
    ]
    days = [date(2030, 1, 1), date(2030, 1, 1), date(2030, 2, 1)]
    expected = pl.DataFrame({"day": days, "name": ["a", "b", "c"], "mw": [1.0, 2.0, 3.0]})
    assert_frame_equal(stacked(parts), expected)
