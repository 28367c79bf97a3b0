"""Each form that a key can take, on a description made for the purpose."""

import math
import tomllib
from typing import Annotated, Any, Literal

import pytest
from pydantic import Field

from vanecycle import InputError
from vanecycle.cases.document import Document
from vanecycle.systems.description import Angle, Length, Section, Table, TableFile


class Window(Section):
    end: Angle


class Bound(Section):
    min: Any = None


class Every(Section):
    port: Window | tuple[Window, ...] | None = None
    radii: tuple[Length, ...] = ()
    law: Literal["lumped", True, False] = True
    bounds: dict[str, Bound] = Field(default_factory=dict)
    curve: Annotated[Table | None, TableFile({"angle": "rad", "volume": "m^3"})] = None


def every(text, path=None):
    return Document.parse(text, path=path).system(Every)


def test_a_table_may_be_single_or_repeated():
    assert every('port.end = "1 rad"').port == Window(end=1)
    assert every('[[port]]\nend = "1 rad"\n[[port]]\nend = "2 rad"').port[1] == Window(end=2)
    with pytest.raises(InputError, match="port.1.end = 2 needs a unit"):
        every('port = [{end = "1 rad"}, {end = 2}]')


def test_each_item_of_a_list_has_its_own_unit():
    assert every('radii = ["1 in", "2 mm"]').radii == (0.0254, 0.002)


def test_a_number_is_not_a_switch():
    with pytest.raises(InputError, match="law = 1 must be"):
        every("law = 1")


def test_a_dotted_name_needs_no_quotes():
    expected = {"machine.inlet.end": Bound(min="5 deg")}
    assert every('[bounds]\nmachine.inlet.end = { min = "5 deg" }').bounds == expected
    assert every('[bounds]\n"machine.inlet.end" = { min = "5 deg" }').bounds == expected
    with pytest.raises(InputError, match="bounds.a.b.mni = 1 is not a known key"):
        every("[bounds]\na.b = { mni = 1 }")


def test_a_curve_is_the_same_inline_or_in_a_file_beside_the_case(tmp_path):
    (tmp_path / "v.csv").write_text("Angle;Volume\ndeg;cm³\n0;1,5\n180;3\n")
    filed = every('curve = "v.csv"', tmp_path / "my.toml").curve
    inline = every('[curve]\n"angle [deg]" = [0, 180]\nvolume = ["1.5 cc", "3 cc"]').curve
    assert filed.columns == inline.columns == (("angle", (0, math.pi)), ("volume", (1.5e-6, 3e-6)))
    assert filed.rows == (3, 4)


def test_a_case_saved_elsewhere_still_finds_its_curve(tmp_path):
    (tmp_path / "v.csv").write_text("angle [deg],volume [L]\n0,1\n")
    document = Document.parse('curve = "v.csv"', path=tmp_path / "my.toml")
    document.system(Every)
    assert tomllib.loads(document.to_toml(tmp_path / "out")) == {"curve": "../v.csv"}
