import numpy as np
import pandas as pd
import pytest

from analytics.reports import formats
from analytics.reports.formats import csv_text

TABLE = pd.DataFrame(
    {
        "float": [0.0, -0.0, np.nan, 1e-5, 1e16, 0.1 + 0.2, -np.inf],
        "single": np.array([0.1, 2, np.nan, 1e-5, -3.3, 1e9, 0], "float32"),
        "whole": [0, -1, 2, 3, 4, 5, 2**60],
        "optional": pd.array([1, None, -3, 4, 5, 6, 7], "Int64"),
        "flag": [True, False] * 3 + [True],
        'a "name", too': ["", None, "a,b", 'say "x"', "two\nlines", " °C ", "NA"],
        "mixed": [1, 1.0, True, None, "x", np.nan, pd.Timestamp("2024-01-02").date()],
    }
)


@pytest.mark.parametrize("table", [TABLE, TABLE[["float"]], TABLE[:0]])
def test_csv_is_what_pandas_writes(table, monkeypatch):
    monkeypatch.setattr(formats, "_CELLS_AT_ONCE", 20)
    expected = pd.concat([table, table]).to_csv(index=False, lineterminator="\n")
    assert "".join(csv_text([table, table])) == expected
