"""A small farm as a plain table, and ways to see what an import made of it."""

import numpy as np
import pandas as pd

from analytics.reports.jobs.exports import export
from analytics.store.records.description import load_farm

SIGNALS = ["wind_speed", "active_power", "ambient_temp", "gearbox_oil_temp"]


def scada(turbines=("T01", "T02"), start="2024-03-12 20:00", rows=40, step="10min", seed=0):
    random = np.random.default_rng(seed)
    times = pd.date_range(start, periods=rows, freq=step, tz="UTC", unit="us")
    parts = []
    for turbine in turbines:
        wind = random.uniform(6, 13, rows).round(2)
        values = (
            wind,
            (wind**3).round(1),
            random.uniform(-5, 15, rows).round(1),
            random.uniform(45, 60, rows).round(1),
        )
        columns = dict(zip(SIGNALS, values, strict=True))
        parts.append(pd.DataFrame({"time": times, "turbine": turbine, **columns}))
    return pd.concat(parts, ignore_index=True)


def saved(folder, name, content, encoding="utf-8", **how):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    text = content if isinstance(content, str) else content.to_csv(index=False, **how)
    path.write_bytes(text.encode(encoding))
    return path


def naive(table, zone="UTC"):
    return table.assign(time=table.time.dt.tz_convert(zone).dt.tz_localize(None))


def farm_in(workspace, name="farm"):
    return load_farm(workspace.farm(name))


def assert_holds(workspace, expected, name="farm"):
    """The farm's rows are exactly these."""
    found = export(workspace, name, "data")
    assert sorted(found.columns) == sorted(expected.columns)
    expected = expected.sort_values(["turbine", "time"], ignore_index=True)
    pd.testing.assert_frame_equal(found[expected.columns], expected, check_dtype=False, rtol=1e-12)


def noticed(report, *words):
    return any(all(word in notice for word in words) for notice in report.notices)
