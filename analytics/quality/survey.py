"""Day by day, how many rows each mask took, and so why a day could not be evaluated."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import reduce
from operator import or_

import numpy as np
import pandas as pd

from analytics.farm import Farm, Period
from analytics.quality.screening import Screened, screen

ROWS = "rows"  # in place of a signal's name, for the masks that take whole rows


class DayState(StrEnum):
    """Absent is not healthy: every day that is not simply evaluated says why."""

    EVALUATED = "judged"
    DERATED = "derated"
    STOPPED = "stopped"
    SENSOR_FAULT = "sensor fault"
    NO_DATA = "no data"
    NOT_EVALUATED = "not yet judged"

    @property
    def words(self) -> str:
        """For pages. The values are those of the exported tables."""
        return self.replace("judged", "evaluated")


def survey_turbine(
    farm: Farm, turbine: str, period: Period, rated_kw: float | None
) -> pd.DataFrame:
    return count_masks(screen(farm, turbine, farm.inputs, period, rated_kw), period)


def count_masks(data: Screened, period: Period) -> pd.DataFrame:
    """Rows a day, in columns of (signal, mask)."""
    valid, impossible, frozen = (
        frame.to_numpy().T for frame in (data.values.notna(), data.impossible, data.frozen)
    )
    masks = {
        (ROWS, "recorded"): data.recorded,
        (ROWS, "producing"): data.producing,
        (ROWS, "standstill"): data.stopped,
        (ROWS, "warm-up"): data.warming_up & data.producing,
        (ROWS, "derated"): data.derated,
        (ROWS, "impossible value"): impossible.any(axis=0),
        (ROWS, "frozen sensor"): frozen.any(axis=0),
        (ROWS, "curtailed"): data.curtailed,
    }
    for name, *own in zip(data.values, valid, impossible, frozen, strict=True):
        masks |= zip([(name, "valid"), (name, "impossible"), (name, "frozen")], own, strict=True)
    days = period.days.rename("time")
    starts = data.recorded.index.searchsorted(days)
    counts = [np.add.reduceat(np.asarray(each), starts, dtype=np.int32) for each in masks.values()]
    return pd.DataFrame(np.transpose(counts), days, pd.MultiIndex.from_tuples(masks), "float32")


@dataclass(frozen=True)
class Survey:
    turbines: dict[str, pd.DataFrame]  # from `survey_turbine`, all over the same days
    _counts: dict[tuple[str, str], pd.DataFrame] = field(default_factory=dict, repr=False)

    def count(self, mask: str, signal: str = ROWS) -> pd.DataFrame:
        """Rows taken, days by turbines."""
        if (signal, mask) not in self._counts:
            days = next(iter(self.turbines.values())).index.rename("date")
            columns = [
                table.to_numpy()[:, table.columns.get_loc((signal, mask))]
                for table in self.turbines.values()
            ]
            counts = pd.DataFrame(np.column_stack(columns), days, list(self.turbines))
            self._counts[signal, mask] = counts
        return self._counts[signal, mask]

    def totals(self) -> pd.DataFrame:
        """Rows taken, turbines by masks."""
        masks = next(iter(self.turbines.values()))[ROWS].columns
        return pd.DataFrame({mask: self.count(mask).astype(int).sum() for mask in masks})

    def mostly(self, mask: str) -> pd.DataFrame:
        """Days on which the mask took over half of the producing rows."""
        return self.count(mask) > self.count("producing") / 2

    def states(
        self, sources: Sequence[str], evaluated: pd.DataFrame, held: pd.DataFrame
    ) -> pd.DataFrame:
        """Each day's `DayState` for a target with these sources, days by turbines."""
        valid = {name: self.count("valid", name) for name in sources} or {
            "": self.count("recorded")
        }
        faulty = (self.count("frozen", n) + self.count("impossible", n) > valid[n] for n in sources)
        stopped = self.count("standstill") > self.count("producing")
        reasons = {
            DayState.DERATED: evaluated & held,
            DayState.EVALUATED: evaluated,
            DayState.SENSOR_FAULT: reduce(or_, faulty, evaluated & False),
            DayState.NO_DATA: reduce(or_, (rows == 0 for rows in valid.values())),
            DayState.STOPPED: stopped,
        }
        conditions = [reason.reindex_like(evaluated).to_numpy(bool) for reason in reasons.values()]
        words = np.array(
            [state.value for state in (*reasons, DayState.NOT_EVALUATED)], dtype=object
        )
        chosen = np.select(conditions, list(range(len(reasons))), len(reasons))
        return pd.DataFrame(
            words[chosen], index=evaluated.index, columns=evaluated.columns, dtype=object
        )
