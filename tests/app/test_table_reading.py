"""Every row, column and sheet of a table is either used or reported."""

import json
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

import vanecycle
from vanecycle import InputError
from vanecycle.reading import limits
from vanecycle.reading.tables import table_files
from vanecycle.systems.description import Unit

UNITS = {"boiler.pressure": "Pa", "cycle.mass_flow": "kg/s", "shaft_power": "W"}
TITLES = ["boiler.pressure (bar)", "cycle.mass_flow (kg/s)", "shaft_power (kW)"]
RUNS = [[6, 0.3, 6.1], [8, 0.4, 9.2], [9, 0.5, 12.4], [11, 0.6, 15.9]]
SI = [[6e5, 8e5, 9e5, 11e5], [0.3, 0.4, 0.5, 0.6], [6100, 9200, 12400, 15900]]
HEADER = ",".join(TITLES)
A, B, C, D = (",".join(map(str, run)) for run in RUNS)


def each(pattern, delimiter=","):
    lines = (pattern.format(n=n, run=run) for n, run in enumerate((A, B, C, D), 1))
    return "\n".join(lines).replace(",", delimiter) + "\n"


def labelled(*labels):
    rows = (f"{label},{run}" for label, run in zip(labels, (A, B, C, D), strict=True))
    return f"Run,{HEADER}\n" + "\n".join(rows) + "\n"


def read(path, sheet=None):
    table = table_files.read(path, UNITS, sheet)
    *conditions, power = map(table.sheet().column, UNITS)
    used = table.use(conditions, [power])
    return [used.numbers(used.column(n), Unit(unit)) for n, unit in UNITS.items()], table.account()


def account_of_the_runs(path, sheet=None):
    found, account = read(path, sheet)
    assert found == [pytest.approx(column, rel=1e-12) for column in SI]
    assert account["rows_used"] == 4
    return account


@pytest.fixture
def text(tmp_path):
    def write(content, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(content.encode(encoding))
        return tmp_path / "t.csv"

    return write


@pytest.fixture
def workbook(tmp_path):
    def write(change=lambda book: None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        change(book)
        book.save(tmp_path / "t.xlsx")
        return tmp_path / "t.xlsx"

    return write


PLAIN, NUMBERED = f"{HEADER}\n{each('{run}')}", labelled(1, 2, 3, 4)
WORDS = labelled("cold", "warm", "hot", "hotter")
SUMMARY, MARK = "a summary", "an overload or missing-value mark"
SKIPPED = {
    "mean and deviation": (NUMBERED + "Mean,8.5,0.45,10.9\nStd Dev,2,0.1,4\n", {SUMMARY: [6, 7]}),
    "extremes": (NUMBERED + f"MIN,{A}\nMax.:,{D}\nCount,4,4,4\n", {SUMMARY: [6, 7, 8]}),
    "extremes under words": (WORDS + f"min,{A}\naverage,8.5,0.45,10.9\n", {SUMMARY: [6, 7]}),
    "a phrase": (NUMBERED + "Average of day 1,8.5,0.45,10.9\n", {SUMMARY: [6]}),
    "a group's mean": (NUMBERED.replace("\n3,", "\nAvg,7,0.35,7.65\n3,"), {SUMMARY: [4]}),
    "a mean with no label": (NUMBERED + ",8.5,0.45,10.9\n", {SUMMARY: [6]}),
    "a mean labelled last": (f"{HEADER},Note\n{each('{run}')}8.5,0.45,10.9,avg\n", {SUMMARY: [6]}),
    "runs named like statistics": (labelled("min", "average", "high", "max"), {}),
    "groups of such runs": (
        labelled("min", "max", "min", "max").replace(B, f"{B}\nMean,7,0.35,7.65"), {SUMMARY: [4]}
    ),
    "nothing but means": (labelled("Mean", "Mean", "Mean", "Mean"), {}),
    "runs named with such a word": (labelled("std 1", "hot 1", "std 2", "average 2"), {}),
    "an earlier table": (f"{HEADER}\n1,1,1\n\n{NUMBERED}", {"another table": [1, 2]}),
    "a rounded average": (WORDS + "Average,8.5,0.5,10.9\n", {SUMMARY: [6]}),
    "a foot of any words": (NUMBERED + "Mean,8,1,9\n95% CI,2,0.1,4\n", {SUMMARY: [6, 7]}),
    "spaces and round brackets": (PLAIN.replace(",", "   "), {}),
    "spaces under a hash": ("# " + PLAIN.replace(",", " "), {}),
    "spaces and a column #": (NUMBERED.replace("Run", "#").replace(",", " "), {}),
    "means on top": (NUMBERED.replace("\n1,", f"\nMean,{B}\nMax,{D}\n1,"), {SUMMARY: [2, 3]}),
    "a run at max load": (labelled(1, 2, 3, "max load"), {}),
    "a remark like a statistic": (f"{HEADER},Note\n{A}\n{B},average\n{C}\n{D},max\n", {}),
    "a label with a hash": (labelled(1, "#1 again", 3, 4), {}),
    "all labels with a hash": (labelled("#1", "#2", "#3", "#4"), {}),
    "the first label with a hash": (labelled("#1 cold", 2, 3, 4), {}),
    "numbers commented out": (NUMBERED + "#5,7,0.3,1\n# 6,7,0.3,1\n", {"commented out": [6, 7]}),
    "the first run commented out": (PLAIN.replace(A, f"#7,0.3,1\n{A}"), {"commented out": [2]}),
    "an event": (NUMBERED.replace("\n3,", "\n10:02,,,\n3,"), {"no reading": [4]}),
    "an event among the numbers": (NUMBERED + "10:02,,,changed oil\n", {"a note": [6]}),
    "a header again": (PLAIN.replace(C, f"{HEADER}\n{C}"), {"a repeated header": [4]}),
    "an open quote": (f'{HEADER},Note\n{A},"new seal\n{B},\n{C},\n{D},\n', {}),
    "two stray quotes": (f'{HEADER},Note\n{A},"new seal\n{B},\n{C},pipe 3"\n{D},\n', {}),
    "an open quote first": (labelled("a", '"b', "c", "d"), {}),
    "a remark of two lines": (f'{HEADER},Note\n{A},"new seal,\n2 vanes"\n{B}\n{C}\n{D}\n', {}),
    "titles of two lines": (re.sub(r"([\w.]+) (\(.*?\))", r'"\1\n\2"', PLAIN), {}),
    "full-width brackets": (PLAIN.replace("(bar)", "（bar）").replace("(kW)", "【kW】"), {}),
    "all overloaded": (PLAIN + "OVER,OVER,OVER\n", {MARK: [6]}),
    "a condition missing": (PLAIN + "NAN,0.5,12\n#N/A,0.5,12\n-9999,0.5,12\n", {MARK: [6, 7, 8]}),
}  # fmt: skip


@pytest.mark.parametrize("form", SKIPPED)
def test_the_runs_are_used_and_every_other_row_is_reported(form, text):
    content, skipped = SKIPPED[form]
    assert account_of_the_runs(text(content))["skipped"] == skipped


@pytest.mark.parametrize(
    "mark", ["9.9E+37", "-9.90000E+37", "-9999", "-999.9", "99999", "+OVER", "OL", "INF", "+++++++"]
)
def test_an_overload_is_no_reading(mark, text):
    account = account_of_the_runs(text(f"{PLAIN}11,0.6,{mark}\n"))
    assert account["skipped"] == {MARK: [6]}
    assert f"has {mark} in row 6" in account["warnings"][-1]


def test_a_run_that_is_named_like_a_summary_is_used_with_a_warning(text):
    (warning,) = account_of_the_runs(text(labelled("low", "mid", "high", "average")))["warnings"]
    assert "used row 5: labelled like a summary" in warning


def test_a_reading_far_from_the_fit_is_pointed_out(text):
    case = vanecycle.load("orc-simple")
    assert case.calibrate(text(PLAIN), ["machine.efficiency"]).warnings == []
    fit = case.calibrate(text(PLAIN.replace("12.4", "124")), ["machine.efficiency"])
    assert fit.warnings[0].startswith("Row 4: shaft_power is far further from the fit")


def test_a_code_among_readings_of_its_size_is_a_reading(text):
    found, _ = read(
        text(HEADER.replace("kW", "W") + "\n6,0.3,9999\n7,0.3,-999\n8,0.4,8000\n9,1,-700\n")
    )
    assert found[2] == [9999, -999, 8000, -700]


NAMES = ",".join(UNITS)
SEGMENT = "Channels,3\nSamples,2,2,2\nY_Unit_Label,bar,kg/s,kW\nX0,0,0,0\nDelta_X,1,1,1\n"
SEGMENT += f"***End_of_Header***\nX_Value,{NAMES},Comment\n"
LVM = "LabVIEW Measurement,\nWriter_Version,2\nDecimal_Separator,.\n***End_of_Header***,\n\n"
LVM += f"{SEGMENT},{A}\n,{B}\n\n{SEGMENT},{C}\n,{D}\n"
LOGGED = [
    ("LabVIEW", LVM),
    ("LabVIEW", re.sub(r"(?<=\d)\.|(?<=\t)\.", ",", LVM.replace(",", "\t"))),
    (
        "Campbell TOA5",
        f'"TOA5","Rig","CR6","7","OS","CPU:a","1","T"\nTIMESTAMP,RECORD,{NAMES}_Avg\n'
        "TS,RN,bar,kg/s,kW\n,,Smp,Smp,Avg\n" + each('"2025-01-02 10:0{n}:00",{n},{run}'),
    ),
    (
        "BenchLink",
        "Name:,Data Instr\nTotal Channels:,3\nChannel,Name,Function,Range,Resolution,Gain,Offset\n"
        + "".join(f"10{n},{name},DC Voltage,Auto,5.5,1,0\n" for n, name in enumerate(UNITS, 1))
        + "Scan  Control:,Start Action:,Immediately\nScan,Time,101 <boiler.pressure> (bar),"
        "102 <cycle.mass_flow> (kg/s),103 <shaft_power> (kW)\n"
        + each("{n},1/2/2025 10:0{n}:00:015,{run}"),
    ),
    (
        "Graphtec",
        "Model,GL840\nSampling,1s\nAMP settings\nCH,Signal name,Input,Range,Filter,Span,,Unit\n"
        + "".join(f'CH{n},"{name}",DC,10V,Off,10,0,V\n' for n, name in enumerate(UNITS, 1))
        + "Data\nNumber,Date&Time,ms,CH1,CH2,CH3,Alarm1\nNO.,Time,ms,bar,kg/s,kW,A1234567890\n"
        + each("{n},2025/01/02 10:00:0{n},0,+ {run},LLLLLLLLLL"),
    ),
    (
        "Yokogawa",
        f"YRECCSV\nModel,GX20\nSampling Interval,1,s\nCh,0001,0002,0003\nTag,{NAMES}\n"
        "Unit,bar,kg/s,kW\nSampling Data\n" + each("2025/01/02 10:00:0{n},{run}"),
    ),
    (
        "HOBO",
        '"Plot Title: rig"\n"#","Date Time, GMT+01:00",'
        + ",".join(
            f'"Value, {unit} (LGR S/N: 1, SEN S/N: 2, LBL: {name})"'
            for name, unit in zip(UNITS, ("bar", "kg/s", "kW"), strict=True)
        )
        + ',"Stopped (LGR S/N: 1)"\n'
        + each("{n},01/02/25 10:0{n}:00 AM,{run},")
        + "5,01/02/25 10:05:00 AM,,,,Logged\n",
    ),
    (None, f"Time,{NAMES}\n,PT1,FT1,JT1\ns,bar,kg/s,kW\n,Avg,Avg,Avg\n" + each("{n},{run}")),
]


@pytest.mark.parametrize(("logger", "content"), LOGGED, ids=[str(name) for name, _ in LOGGED])
def test_a_loggers_header_is_recognised_and_each_of_its_rows_counted(logger, content, text):
    account = account_of_the_runs(text(content))
    assert account["logger"] == logger
    heading = 2 if account["units_row"] else 1
    assert heading + 4 + account["rows_skipped"] == sum(map(bool, content.splitlines()))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PLAIN + HEADER.replace("kW", "W") + "\n6,0.3,6100\n", "row 6 starts another table"),
        (f"Run,{NAMES}\n,bar,kg/s,kW\n1,{A}\n,kPa,kg/s,W\n2,{B}\n", "units of row 2"),
        (LVM + SEGMENT.replace("kW", "W") + ",6,0.3,6100\n", "starts another table"),
        (NUMBERED.replace("Run,", ""), "row 2 has 4 cells under 3 headers"),
        (PLAIN + ",0.6,16\n", "row 6: boiler.pressure has no value"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(content, cause, text):
    with pytest.raises(InputError, match=cause):
        read(text(content))


@pytest.mark.parametrize(
    ("encoding", "name", "unit"),
    [("gbk", "温度", "°C"), ("gbk", "温度", "℃"), ("cp932", "温度", "℃"), ("cp932", "温度", "ﾟC"),
     ("cp949", "온도", "°C"), ("cp949", "온도", "℃"), ("cp1252", "Maß", "°C")],
)  # fmt: skip
def test_degrees_are_read_in_the_encodings_of_windows(encoding, name, unit, text):
    sheet = table_files.read(text(f"{name} ({unit}),n\n20,2\n30,3\n", encoding)).sheet()
    assert sheet.numbers(sheet.column(name), Unit("K")) == pytest.approx([293.15, 303.15])


TABLE, WRONG = [TITLES, *RUNS], [TITLES, [1, 1, 1], [2, 2, 2]]


def test_a_cover_and_a_hidden_sheet_are_passed_over_and_named(workbook):
    def hide(book):
        book["old"].sheet_state = "hidden"

    path = workbook(hide, Info=[["Report"], ["Rig", 3], ["Ambient", 21]], old=WRONG, Data=TABLE)
    account = account_of_the_runs(path)
    assert account["other_sheets"] == {"Info": "it has no such table", "old": "hidden"}
    assert read(path, "OLD")[0][2] == read(path, 2)[0][2] == [1000, 2000]
    with pytest.raises(InputError, match="no sheet 'Day'. Its sheets are 'Info', 'old', 'Data'"):
        read(path, "Day")


def test_hidden_rows_are_skipped_and_a_hidden_column_gives_way(workbook):
    def hide(book):
        book["Data"].row_dimensions[6].hidden = True
        book["Data"].column_dimensions["A"].hidden = True
        book["Data"].column_dimensions["C"].hidden = True

    rows = [[TITLES[2], *TITLES], *([1, *run, 7] for run in [*RUNS, [1, 1, 1]])]
    account = account_of_the_runs(workbook(hide, Data=rows))
    assert account["skipped"] == {"hidden or filtered out": [6]}
    assert account["columns_skipped"] == [TITLES[2], "column 5, with no title"]
    assert "'cycle.mass_flow' is hidden, but is used" in account["warnings"][-1]


def stored(path, value):
    """As a program leaves the workbook that stores this value for every formula."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>%s</v>" % value, part))
    return path


def test_a_formula_over_its_own_column_is_a_summary_and_any_other_a_reading(workbook):
    rows = [*TABLE[:4], [11, 0.6, "=AVERAGE(E2:E9)"], [f"=AVERAGE({c}2:{c}5)" for c in "ABC"]]
    assert account_of_the_runs(stored(workbook(Data=rows), b"15.9"))["skipped"] == {SUMMARY: [6]}


@pytest.mark.parametrize("value", [b"", b"0"])
def test_a_formula_that_was_never_worked_out_is_refused(workbook, value):
    with pytest.raises(InputError, match="row 6: shaft_power = '=2.8' is a formula with no stored"):
        read(stored(workbook(Data=[*TABLE, [9, 0.5, "=2*8"]]), value))


@pytest.mark.parametrize(("value", "shown"), [(0.073, "0.0%"), (7.3, '0.0" %"'), (7.3, r"0.0\%")])
def test_a_percentage_is_read_as_it_is_shown(workbook, value, shown):
    def style(book):
        book["Data"]["B2"].number_format = shown

    sheet = table_files.read(workbook(style, Data=[["n", "share (%)"], [2, value]])).sheet()
    assert sheet.numbers(sheet.column("share"), Unit("")) == pytest.approx([0.073])


def test_the_limits_count_the_rows_under_the_header(text, workbook, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_ROWS", 4)
    account_of_the_runs(text(f"Title\n{PLAIN},,\n"))
    account_of_the_runs(workbook(Data=[["Title"], *TABLE]))
    for path in (text(f"{PLAIN}{A}\n"), workbook(Data=[*TABLE, RUNS[0]])):
        with pytest.raises(InputError, match="limit of 4 rows"):
            read(path)


def test_a_table_of_too_many_columns_is_refused(text, workbook):
    rows = [[cell] * (limits.TABLE_COLUMNS + 1) for cell in ("a", "1")]
    for path in (text("\n".join(map(",".join, rows))), workbook(Data=rows)):
        with pytest.raises(InputError, match="limit of 5,000 columns"):
            read(path)


def test_a_calibration_joins_the_chosen_sheets_and_says_what_it_read(workbook, command, capsys):
    """The power is in proportion to the efficiency, so the least squares have a closed form."""
    in_watts = [[*TITLES[:2], "shaft_power (W)", "Load"], [9, 0.5, 12400, "high"], [11, 0.6, 15900]]
    path = workbook(One=TABLE[:3], Two=in_watts)
    case = vanecycle.load("orc-simple")
    points = [dict(zip(UNITS, run, strict=True)) for run in zip(*SI, strict=True)]
    ratios = []
    for point in points:
        measured = point.pop("shaft_power")
        ideal = case.set({**point, "machine.efficiency": 1.0}).solve().outputs["shaft_power"]
        ratios.append(ideal / measured)
    fit = case.calibrate(path, ["machine.efficiency"], sheet=["One", 2])
    best = sum(ratios) / sum(ratio**2 for ratio in ratios)
    assert fit.parameters["machine.efficiency"] == pytest.approx(best, rel=1e-4)
    assert [(a["sheet"], a["rows_used"]) for a in fit.tables_read] == [("One", 2), ("Two", 2)]
    assert fit.warnings[0].endswith("not used: Load.")

    words = "calibrate", "orc-simple", "t.xlsx", "--fit", "machine.efficiency", "--json"
    assert "such a table in 'Two' too" in json.loads(command(*words))["warnings"][0]
    assert vanecycle.cli.main([*words, "--sheet", "Two", "--out", "fit"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["tables_read"][0]["other_sheets"] == {"One": "not chosen"}
    assert "t.xlsx, sheet 'Two': 2 rows used, 0 skipped" in printed.err
    assert "2 rows used, 0 skipped" in Path("fit/report.html").read_text("utf-8")
    assert vanecycle.load("fit/fitted.toml").calibrate().tables_read[0]["sheet"] == "Two"


def test_a_table_with_no_readings_is_refused_with_what_was_read(text):
    with pytest.raises(InputError, match="no readings.*header in row 2.*not used: 'p', 'q'"):
        vanecycle.load("orc-simple").calibrate(text("Rig\np,q\n6,2\n"), ["machine.efficiency"])


def test_a_sweep_reads_its_points_from_the_chosen_sheet(workbook, command):
    workbook(One=WRONG, Two=[["Run", TITLES[0]], [1, 6], [2, 9], ["Mean", 7.5]])
    words = "--points", "t.xlsx", "--sheet", "Two", "--workers", "1", "--json"
    record = json.loads(command("sweep", "orc-simple", *words))
    assert [point["inputs"]["boiler.pressure"] for point in record["points"]] == [6e5, 9e5]
    assert record["tables_read"][0]["skipped"] == {SUMMARY: [4]}


def test_a_machines_curves_come_from_the_chosen_sheet(workbook):
    case = vanecycle.load("tabulated")
    curves = case.document.written("machine.table")
    rows = [list(curves), *zip(*curves.values(), strict=True)]
    doubled = [rows[0], *((angle, 2 * volume, *areas) for angle, volume, *areas in rows[1:])]
    path = workbook(Old=rows, New=[*doubled, ["Max", 210]])
    case = case.set({"machine.table": path})
    assert case.tables_read[0]["other_sheets"] == {"New": "it has such a table too"}
    assert "such a table in 'New' too" in case.warnings[0]
    chosen = case.set({"machine.sheet": "New"})
    assert max(chosen.inputs["machine.table"].value["volume"]) == pytest.approx(210e-6)
    assert chosen.tables_read[0]["skipped"] == {SUMMARY: [39]}
