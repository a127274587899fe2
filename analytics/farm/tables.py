"""Tables whose columns are pairs of names, such as (signal, member), from and to arrays.

They have hundreds of columns, the same for every turbine. pandas takes far longer to build and to
search such labels than to hold the values, so both are done once.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

Column = tuple[str, str]


def labels(columns: Iterable[Column]) -> pd.MultiIndex:
    return _labels(tuple(columns)).view()


def table_of(columns: Mapping[Column, ArrayLike], index: pd.Index) -> pd.DataFrame:
    """Make a table of 32-bit floats, which is how tables are stored."""
    values = np.array(list(columns.values()), np.float32)
    return pd.DataFrame(values.T, index, labels(columns), copy=False)


def stacked(tables: Sequence[pd.DataFrame], columns: Sequence[Column]) -> np.ndarray:
    """Take columns from tables that have the same rows, as rows by tables by columns."""
    blocks, searched = [], None
    for values, places in with_places(tables):
        if places is not searched:
            searched, wanted = places, [places[column] for column in columns]
        blocks.append(values.T[wanted])
    return np.stack(blocks).transpose(2, 0, 1).astype(float, order="C")


def with_places(tables: Iterable[pd.DataFrame]) -> Iterator[tuple[np.ndarray, dict[Column, int]]]:
    """Give each table's values, and the position of each of its columns."""
    known = None
    for table in tables:
        if known is None or not table.columns.is_(known):  # tables mostly share their labels
            known = table.columns
            places = {column: place for place, column in enumerate(known)}
        yield table.to_numpy(), places


@lru_cache(64)
def _labels(columns: tuple[Column, ...]) -> pd.MultiIndex:
    found = pd.MultiIndex.from_tuples(columns, names=[None, None])
    found.to_numpy()  # the pairs, which each view then shares
    return found
