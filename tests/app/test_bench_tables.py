import csv
import io
import math

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vanecycle import InputError
from vanecycle.presenting.formats import column_title, csv_text
from vanecycle.reading import limits
from vanecycle.reading.tables import table_files
from vanecycle.systems.description import Unit

UNITS = {"supply.pressure": "Pa", "shaft.speed": "rad/s", "shaft_power": "W"}
SI = {
    "supply.pressure": [902e3, 998e3],
    "shaft.speed": [3079 * math.pi / 30, 2810 * math.pi / 30],
    "shaft_power": [1065.9, 1144.0],
}
HEADER = "supply.pressure [kPa],shaft.speed [rpm],shaft_power [W]\n"
ROWS = "902,3079,1065.9\n998,2810,1144.0\n"
LOGGED = (
    "Prüfstand 2, Druckluft\r\n\r\nSupply.Pressure\tshaft.speed\tSHAFT POWER\r\nbar\t1/min\tkW\r\n"
    "9,02\t3079\t1,0659\r\n\t\t\r\n9,98\t2810\t1,144\r\n"
)
FORMS = {
    "clean": HEADER + ROWS,
    "as logged": LOGGED,
    "old line ends": (HEADER + ROWS).replace("\n", "\r"),
    "semicolons": "sep=;\n" + (HEADER + ROWS).replace(",", ";"),
    "grouped points": HEADER.replace(",", ";") + "902;3.079;1.065,9\n998;2.810;1.144,0\n",
    "grouped commas": HEADER + '902,"3,079","1,065.9"\n998,"2,810","1,144.0"\n',
    "three decimals": "supply.pressure;shaft.speed;shaft_power\n[bar];[rpm];[W]\n"
    "9,020;3079;1065,900\n9,980;2810;1144\n",
    "aligned": (HEADER + ROWS).replace(",", "    "),
    "markdown": "|" + (HEADER + "|---,---,---\n|" + ROWS.replace("\n9", "\n|9")).replace(",", "|"),
    "details above": "Bench,2\nAmbient,97.85\nDate,2024-03-01\n\n" + HEADER + ROWS,
    "groups above": "inputs,,outputs\n" + HEADER + ROWS,
    "notes below": HEADER + ROWS + "Mean,2944.5,1105\n# checked\nEnd of export\n",
    "header again": HEADER + ROWS.replace("\n998", f"\n{HEADER}998"),
    "units in cells": ",".join(UNITS) + "\n902 kPa,3079 rpm,1065.9 W\n9.98 bar,2810 rpm,1.144 kW\n",
    "round brackets": "Supply pressure (kPa),shaft.speed / rpm,shaft_power in W\n" + ROWS,
    "units run on": "supply_pressure_kPa,shaft.speed/rpm,Shaft power W\n" + ROWS,
    "labels": f"run,time,{HEADER}min,12:30:00,902,3079,1065.9\nmax,12:45:10,998,2810,1144.0\n",
}


def read_table(path):
    return table_files.read(path, UNITS).sheet()


def read(path):
    sheet = read_table(path)
    return {name: sheet.numbers(sheet.column(name), Unit(unit)) for name, unit in UNITS.items()}


def assert_is_the_bench_data(path):
    assert read(path) == {name: pytest.approx(values, rel=1e-12) for name, values in SI.items()}


@pytest.mark.parametrize("form", FORMS)
def test_every_ordinary_form_of_a_table_gives_the_same_numbers(form, tmp_path):
    (tmp_path / "t.csv").write_bytes(FORMS[form].encode())
    assert_is_the_bench_data(tmp_path / "t.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_the_encoding_does_not_matter(encoding, tmp_path):
    (tmp_path / "t.txt").write_bytes(LOGGED.encode(encoding))
    assert_is_the_bench_data(tmp_path / "t.txt")


def test_a_workbook_is_read_from_its_first_sheet_that_holds_a_table(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the bench"])
    sheet = book.create_sheet()
    for row in (
        ["Run 4"],
        [],
        [None, *UNITS, "efficiency"],
        [None, "kPa", "rpm", "W", "%"],
        [None, 902, 3079, 1065.9, 0.41],
        [None, 998, "2810", 1144, 44],
    ):
        sheet.append(row)
    sheet["E5"].number_format = "0%"
    book.save(tmp_path / "t.xlsx")
    assert_is_the_bench_data(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx")
    assert table.rows == (5, 6)
    assert table.numbers(table.column("efficiency"), Unit("")) == pytest.approx([0.41, 0.44])


def test_two_columns_may_stand_under_details_and_differ_only_in_brackets(tmp_path):
    (tmp_path / "t.csv").write_text(
        "Log\nAmbient,97.85\np (inlet),p (outlet)\nbar,kPa\n9,100\n8,99\n"
    )
    sheet = read_table(tmp_path / "t.csv")
    assert sheet.numbers(sheet.column("p (outlet)"), Unit("Pa")) == [100e3, 99e3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "902,3079,\n", "row 2: shaft_power has no value"),
        (HEADER + ROWS + "902,3079,#DIV/0!\n", "row 4: shaft_power = '#DIV/0! W'"),
        (HEADER + ROWS + "#REF!,3079,1\n", "row 4: supply.pressure"),
        (HEADER + ROWS + "902,3079,1065,9\n", "row 4 has 4 cells under 3 headers"),
        (HEADER + '902,"3,079",1066\n', "ambiguous"),
        (HEADER.replace(" [rpm]", "") + ROWS, r"needs a unit.*shaft.speed \[rpm\]"),
        (HEADER.replace("kPa", "barg") + ROWS, "ambient_pressure"),
        (HEADER + "bar,rpm,W\n" + ROWS, "two units"),
        (
            HEADER.replace("shaft_power [W]", "Shaft Speed [Hz],shaft speed [Hz]").replace(
                "shaft.speed", "n"
            )
            + ROWS,
            "2 columns",
        ),
        (HEADER, "holds no table"),
        (ROWS, "holds no table"),
        ("PK\x03\x04 and no more", "not a readable workbook"),
    ],
)
def test_a_faulty_table_is_refused_with_the_place_and_the_cause(text, cause, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "t.csv")


def test_a_table_beyond_the_limit_is_refused(tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n" + "1,2\n" * (limits.TABLE_ROWS + 1))
    with pytest.raises(InputError, match="limit"):
        read_table(tmp_path / "t.csv")


def test_written_text_cannot_start_a_formula_or_a_row():
    cells = ["=1+1", "+x", "-x", "@x", "\t=1", "a;=1", "two\n=lines", -1.5, None]
    (row,) = csv.reader(io.StringIO(csv_text([cells])))
    assert row == ["'=1+1", "'+x", "'-x", "'@x", "' =1", "a;'=1", "two =lines", "-1.5", ""]


quick = settings(max_examples=200, derandomize=True, deadline=None, database=None)
PIECES = [*',;\t\n\n"#.-1 9[]()', "a", "b [m]", "mm", "1,5", "2.5", "\x00", "é"]


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "t.csv"


@quick
@given(st.lists(st.lists(st.floats(-1e300, 1e300), min_size=2, max_size=2), min_size=1, max_size=4))
def test_what_is_written_is_read_back_exactly(scratch, rows):
    scratch.write_text(csv_text([[column_title("a", "m"), column_title("b", "")], *rows]))
    sheet = read_table(scratch)
    found = [sheet.numbers(c, Unit(u)) for c, u in zip(sheet.columns, ["m", ""], strict=True)]
    assert [list(row) for row in zip(*found, strict=True)] == rows


@quick
@given(
    st.binary(max_size=40) | st.lists(st.sampled_from(PIECES)).map(lambda p: "".join(p).encode())
)
def test_any_file_gives_finite_numbers_or_our_own_error(scratch, content):
    scratch.write_bytes(content)
    try:
        sheet = read_table(scratch)
        for column in sheet.columns:
            assert all(map(math.isfinite, sheet.numbers(column, Unit("m"))))
    except InputError as error:
        assert str(scratch) in str(error)
