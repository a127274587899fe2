"""Data frames from a notebook, held to the rules that files are."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from analytics.errors import WindwatchError
from analytics.importing import limits
from analytics.importing.files.headers import checked_names
from analytics.importing.notices import Notices
from analytics.importing.tables.reading import is_plausible


def checked_frame(
    turbine: str, frame: pd.DataFrame, zone: tzinfo, notices: Notices
) -> pd.DataFrame:
    """Floats on a UTC index. Times without a zone are in `zone`."""
    if not isinstance(frame.index, pd.DatetimeIndex):
        raise WindwatchError(
            f"The frame of {turbine} is not indexed by time. Use `frame.set_index('time')`."
        )
    times = frame.index
    if times.tz is None:
        notices.name(f"Times without a zone were taken as {zone}", turbine)
        try:
            times = times.tz_localize(zone, ambiguous="infer")
        except ValueError as error:
            raise WindwatchError(
                f"The times of {turbine} do not fit the clock changes of {zone} ({error}). "
                "Give the index its zone with `tz_localize`."
            ) from error
    times = times.tz_convert("UTC").as_unit("us").rename("time")
    frame = frame.set_axis(checked_names(turbine, [*map(str, frame.columns)]), axis=1)
    numbers = frame.select_dtypes(["number", "bool"], exclude="timedelta")
    notices.name("Columns of text, left out", *frame.columns.difference(numbers.columns))
    dated = is_plausible(times.tz_localize(None).to_numpy())
    years = f"{limits.FIRST_YEAR} to {limits.LAST_YEAR}"
    notices.leave_out(f"Rows without a time from {years}", (~dated).sum(), turbine)
    values = numbers.to_numpy(dtype=float, na_value=np.nan)
    values = np.where(np.isinf(values), np.nan, values)
    return pd.DataFrame(values, times, numbers.columns, copy=False)[dated]
