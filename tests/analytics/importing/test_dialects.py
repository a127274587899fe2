"""However a farm is saved, it reads back the same."""

import gzip
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.errors import WindwatchError
from analytics.importing.files import delimited
from analytics.importing.jobs.adding import import_files
from analytics.importing.options import AmbiguityError, ImportOptions
from analytics.store import Workspace
from tests.analytics.importing.samples import SIGNALS, assert_holds, farm_in, naive, noticed, scada

STAMPS = [
    "%Y-%m-%dT%H:%M:%S",
    "%Y/%m/%d %H:%M",
    "%d/%m/%Y %H:%M",
    "%m/%d/%Y %I:%M:%S %p",
    "%d.%m.%Y %H.%M.%S",
    "%d-%b-%Y %H:%M",
    "%b %d %Y %I:%M%p",
    "%Y%m%d%H%M%S",
    "%d %m %Y %H:%M",
]
dialects = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t|"),
        "decimal": st.sampled_from(".,"),
        "grouped": st.booleans(),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "gbk"]),
        "newline": st.sampled_from(["\n", "\r\n", "\r"]),
        "stamp": st.sampled_from(STAMPS),
        "missing": st.sampled_from(["", "NaN", "null", "-", "#N/A", "-9999"]),
        "padding": st.sampled_from(["", " "]),
        "extras": st.sets(st.sampled_from(["title", "units", "gaps", "totals", "shuffle", "gzip"])),
        "turbines": st.sampled_from([("T01", "T02"), ("01", "02", "10"), ("Mühle A", "Mühle B")]),
        "layout": st.sampled_from(["wide", "long"]),
        "seed": st.integers(0, 99),
    }
)


def written(table, d):
    def number(value):
        text = f"{value:,}" if d["grouped"] else str(value)
        text = text.translate(str.maketrans(".,", ",.")) if d["decimal"] == "," else text
        return d["missing"] if np.isnan(value) else text

    def line(cells):
        safe = (f'"{cell}"' if d["separator"] in cell else d["padding"] + cell for cell in cells)
        return d["separator"].join(safe)

    if d["layout"] == "long":
        table = table.melt(["time", "turbine"], var_name="tag")
    if "shuffle" in d["extras"]:
        table = pd.concat([table, table.head(5)]).sample(frac=1, random_state=d["seed"])
    cells = table.assign(time=table.time.dt.strftime(d["stamp"]))
    cells = cells.assign(**{name: table[name].map(number) for name in table.select_dtypes(float)})
    head, body = [line(table.columns)], [line(row) for row in cells.to_numpy()]
    if "title" in d["extras"]:
        head = ["SCADA export", line(["Created", "2024-05-01 08:00"]), "", *head]
    if "units" in d["extras"] and d["layout"] == "wide":
        head.append(line(["", "", "m/s", "kW", "°C", "°C"]))
    if "gaps" in d["extras"]:
        body[3:3] = ["", d["separator"] * (table.shape[1] - 1)]
    if "totals" in d["extras"]:
        body.append(line(["Total", *[""] * (table.shape[1] - 2), number(1234.5)]))
    data = d["newline"].join([*head, *body, ""]).encode(d["encoding"])
    return gzip.compress(data) if "gzip" in d["extras"] else data


@settings(max_examples=50)
@given(dialects)
def test_any_dialect_reads_back_the_same(dialect):
    turbines = dialect["turbines"] if dialect["encoding"] != "gbk" else ("1号风机", "2号风机")
    table = scada(turbines, seed=dialect["seed"])
    table.loc[[2, 47], "gearbox_oil_temp"] = np.nan
    with tempfile.TemporaryDirectory() as folder:
        path, workspace = Path(folder, "export.csv"), Workspace(Path(folder, "workspace"))
        path.write_bytes(written(table, dialect))
        # Three Chinese characters in an English table are too few to tell the encoding by.
        options = ImportOptions(encoding="gbk" if dialect["encoding"] == "gbk" else None)
        import_files(workspace, "farm", path, options=options)
        assert_holds(workspace, table)
        assert [s.unit for s in map(farm_in(workspace).signal, SIGNALS)] == [
            "m/s",
            "kW",
            "°C",
            "°C",
        ]


def test_a_file_read_in_many_blocks_is_the_same(workspace, bring, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 900)
    table = scada(start="2023-10-28 22:00", rows=60)
    bring(naive(table, "Europe/Paris"), timezone="Europe/Paris")
    assert_holds(workspace, table)


def test_a_number_that_reads_two_ways_is_asked_about(workspace, bring):
    text = "time;turbine;power\n2024-01-01 00:00;A;1,234\n2024-01-01 00:10;A;987\n"
    with pytest.raises(AmbiguityError, match="--decimal"):
        bring(text)
    bring(text, options=ImportOptions(decimal="."))
    assert farm_in(workspace).read("A", ["power"]).power.dropna().tolist() == [1234, 987]


def test_a_word_among_numbers_is_counted_with_its_place(workspace, bring):
    table = scada()
    dirty = table.astype({"wind_speed": object})
    dirty.loc[4, "wind_speed"] = "I/O Timeout"
    report = bring(dirty)
    table.loc[4, "wind_speed"] = np.nan
    assert_holds(workspace, table)
    assert noticed(report, "not numbers", ": 1 ", "line 6", "wind_speed", "I/O Timeout")


def test_a_real_value_that_looks_like_a_sentinel_is_kept(workspace, bring):
    table = scada(["T01"], rows=200).assign(energy=np.arange(9900.0, 10100.0))
    bring(table)
    assert_holds(workspace, table)


def test_unquoted_decimal_commas_are_refused_with_their_line(bring):
    with pytest.raises(WindwatchError, match="line 2, has 4 cells"):
        bring("time,turbine,power\n2024-01-01 00:00,A,12,5\n2024-01-01 00:10,A,13,5\n")


def test_a_row_that_breaks_off_is_not_read_as_a_smaller_number(workspace, bring):
    table = scada(["T01"])
    report = bring(table.to_csv(index=False)[:-12])
    assert_holds(workspace, table[:-1])
    assert report.rows_left_out == 1


def test_exports_pasted_one_below_another(workspace, bring):
    table = scada()
    bring(table[:40].to_csv(index=False) + table[40:].to_csv(index=False))
    assert_holds(workspace, table)


def test_pasted_exports_with_other_columns_are_refused(bring):
    table = scada()
    swapped = table[["time", "turbine", *SIGNALS[::-1]]]
    with pytest.raises(WindwatchError, match=r"line 42.*another header"):
        bring(table[:40].to_csv(index=False) + swapped[40:].to_csv(index=False))


def test_cells_aligned_with_spaces(workspace, bring):
    table = scada()
    bring(table.assign(time=table.time.dt.strftime("%Y-%m-%dT%H:%M")).to_string(index=False))
    assert_holds(workspace, table)


def test_excel_s_separator_line(workspace, bring):
    bring("sep=;\n" + scada().to_csv(index=False, sep=";", decimal=","))
    assert_holds(workspace, scada())


def test_a_logger_s_rows_of_units_and_statistics(workspace, bring):
    table = scada(["T01"])
    body = naive(table).drop(columns="turbine").to_csv(index=False, header=False)
    names = ",".join(["TIMESTAMP", *SIGNALS])
    head = f'"TOA5","Mast","CR1000"\n{names}\nTS,m/s,kW,Deg C,Deg C\n,Avg,Avg,Avg,Avg\n'
    bring(head + body, "T01.dat")
    assert_holds(workspace, table)
