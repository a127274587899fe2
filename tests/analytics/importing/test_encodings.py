import gzip

import pytest

from analytics.errors import WindwatchError
from analytics.importing.files.formats import read_tables
from analytics.importing.files.sources import NotATableError, find_sources
from analytics.importing.jobs.adding import import_files
from analytics.importing.jobs.previewing import preview_files
from analytics.importing.options import ImportOptions
from tests.analytics.importing.samples import assert_holds, noticed, saved, scada

USUAL = ["utf-8", "utf-8-sig", "utf-16", "cp1252"]
ROW = "2024-03-14 00:00,T01,Running"


def with_column(name):
    return scada().rename(columns={"gearbox_oil_temp": name})


def last_row(path):
    (table,) = read_tables(*find_sources([path]))
    *_, (_, cells) = table.rows()
    return cells


@pytest.mark.parametrize("encoding", USUAL)
def test_the_encoding_is_found_and_named(workspace, tmp_path, encoding):
    table = with_column("Gearbox oil (°C)")
    path = saved(tmp_path, "a.csv", table, encoding)
    assert noticed(preview_files(workspace, "farm", path), f"Text read as {encoding} ", "a.csv")
    assert noticed(import_files(workspace, "farm", path), f"Text read as {encoding} ", "a.csv")
    assert_holds(workspace, table)


def test_a_chinese_export_is_found(workspace, bring):
    names = {"wind_speed": "风速", "active_power": "有功功率", "gearbox_oil_temp": "齿轮箱油温"}
    table = scada(("1号风机", "2号风机")).rename(columns=names)
    assert noticed(bring(table, encoding="gbk"), "Text read as gb18030")
    assert_holds(workspace, table)


def test_plain_ascii_needs_no_notice(bring):
    assert not noticed(bring(scada()), "Text read as")


@pytest.mark.parametrize("encoding", USUAL)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_the_first_degree_sign_may_come_late(tmp_path, encoding, line_end):
    lines = ["time,turbine,message", *[ROW] * 15_000, "2024-03-15 00:00,T01,Oil at 80 °C", ""]
    path = tmp_path / "log.csv.gz"
    path.write_bytes(gzip.compress(line_end.join(lines).encode(encoding)))
    assert last_row(path)[-1] == "Oil at 80 °C"


def test_an_encoding_that_shows_late_is_named(workspace, bring):
    table = scada(("T01", "Mühle"), rows=8000)
    assert noticed(bring(table, encoding="cp1252"), "Text read as cp1252")
    assert_holds(workspace, table)


@pytest.mark.parametrize("encoding", USUAL)
def test_zeros_after_the_last_row_are_ignored(tmp_path, encoding):
    path = saved(tmp_path, "a.csv", f"time,turbine,°\n{ROW}\n" + "\0" * 4000, encoding)
    assert last_row(path)[-1] == "Running"


@pytest.mark.parametrize(
    ("name", "encoding"), [("Oil °C", "cp932"), ("Масло", "cp1251"), ("Łożysko", "cp1250")]
)
def test_a_given_encoding_overrules(workspace, bring, name, encoding):
    report = bring(with_column(name), encoding=encoding, options=ImportOptions(encoding=encoding))
    assert noticed(report, f"Text read as {encoding}")
    assert_holds(workspace, with_column(name))


def test_text_that_does_not_fit_its_encoding_is_refused(bring):
    with pytest.raises(WindwatchError, match=r"is not utf-8 text.*--encoding"):
        bring(with_column("Oil °C"), encoding="cp1252", options=ImportOptions(encoding="utf-8"))


def test_a_binary_file_is_no_table(tmp_path):
    (tmp_path / "a.dat").write_bytes(bytes(range(256)) * 20)
    with pytest.raises(NotATableError):
        last_row(tmp_path / "a.dat")
