"""What the figures of a solved case show, against closed forms and CoolProp."""

import math

import numpy as np
import pytest

import vanecycle
from vanecycle import report
from vanecycle.presenting.diagrams import isobars, losses
from vanecycle.presenting.flowsheet import StatePoint
from vanecycle.presenting.scales import Scales
from vanecycle.systems.fluid import make_fluid

REAL_VANE = {
    "physics": None,
    "machine.leak_area": None,
    "machine.vane_thickness": "4 mm",
    "machine.vane_height": "56 mm",
    "machine.vane_mass": "100 g",
    "physics.heat_transfer": False,
}


def area(points):
    x, y = np.transpose(points)
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def lines(figure):
    return {line.get_label(): line.get_xydata() for line in figure.axes[0].lines}


@pytest.fixture(scope="module")
def vane():
    return vanecycle.load("vane-air-1500").solve()


def test_the_pv_loop_encloses_the_indicated_work(vane):
    # PDSim 2.15 gives 34841.3 W, from four chambers at 25 turns a second.
    loop = lines(vane.figures()["pv"])["Chamber"]
    assert area(loop) * 1e-3 * 4 * 25 == pytest.approx(34841.3, rel=2e-3)


def test_us_units_reach_the_axes_and_their_labels(vane):
    figure = report.figures(vane, units="us")["pv"]
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == (
        "Volume [in³]",
        "Pressure [psi]",
    )
    assert area(lines(figure)["Chamber"]) * 0.112985 * 100 == pytest.approx(34841.3, rel=2e-3)


def test_drawing_leaves_the_users_matplotlib_settings_alone(vane):
    import matplotlib

    with matplotlib.rc_context({"font.size": 17}):
        assert report.figures(vane)["section"]._repr_png_().startswith(b"\x89PNG")
        assert matplotlib.rcParams["font.size"] == 17


def test_a_real_vane_machine_shows_its_forces_and_losses_that_add_up():
    result = vanecycle.load("vane-air-1500").set(REAL_VANE).solve()
    figures = result.figures()
    forces = lines(figures["forces"])
    expected = (
        0.1 * (50 * math.pi) ** 2 * (0.08 - 0.056 / 2)
    )  # at the seal line, the tip is at 80 mm
    assert forces["Centrifugal"][0, 1] == pytest.approx(expected, rel=1e-6)
    isentropic, *lost, shaft = (bar.get_width() for bar in figures["losses"].axes[0].patches)
    assert len(lost) > 5
    assert shaft == pytest.approx(result.outputs["shaft_power"])
    assert shaft + sum(lost) == pytest.approx(result.outputs["isentropic_power"], rel=1e-3)
    assert isentropic == pytest.approx(result.outputs["isentropic_power"], rel=1e-3)


def test_terms_that_leave_a_loss_unexplained_are_not_shown_as_the_whole():
    outputs = {"shaft_power": 60.0, "friction_power": 10.0, "inlet_loss": 5.0, "tip_friction": 4.0}
    scales = Scales(dict.fromkeys(outputs, "W") | {"isentropic_efficiency": ""})
    found = losses.breakdown(outputs | {"isentropic_efficiency": 0.6}, scales)
    assert found == pytest.approx({"Gas losses": 30, "Friction": 10})


def test_a_pipes_heat_loss_is_not_the_machines():
    outputs = {"shaft_power": 60.0, "inlet_loss": 40.0, "supply_pipe.heat_loss": 7.0}
    scales = Scales(dict.fromkeys(outputs, "W"))
    assert losses.breakdown(outputs | {"isentropic_efficiency": 0.6}, scales) == {"Inlet": 40}


@pytest.mark.parametrize("stator", ["circular", "elliptic"])
@pytest.mark.parametrize("vanes", [4, 5])
@pytest.mark.parametrize("seal", [False, True])
def test_a_drawn_vane_chamber_keeps_its_name_as_it_goes_round(stator, vanes, seal):
    from vanecycle.systems.machines.vane import VaneMachine
    from vanecycle.systems.machines.vane.description import VanePhysics

    port = {"start": 0.4, "end": 0.6}
    sizes = {"stator_radius": 0.1, "eccentricity": 0.02, "rotor_radius": 0.08, "length": 0.1}
    machine = VaneMachine(type="vane", vanes=vanes, stator=stator, inlet=port, outlet=port, **sizes)
    lobe, pitch = math.tau / (1 + (stator == "elliptic")), math.tau / vanes
    bore = math.pi * (0.1**2 if stator == "circular" else 0.08 * 0.12)
    for angle in np.linspace(0.01, lobe + seal * pitch - 0.01, 17):
        shapes = machine.outline(VanePhysics(seal=seal), angle)
        cells = {shape.chamber: shape.points for shape in shapes if shape.chamber}
        assert sum(map(area, cells.values())) == pytest.approx(bore - math.pi * 0.08**2, rel=2e-3)
        x, y = cells["chambers.0"][0]  # where it begins, clockwise from the top
        trailing = max(angle - pitch, 0) if seal else angle
        assert math.cos(math.atan2(x, y) - trailing) == pytest.approx(1)


@pytest.mark.parametrize("name", ["piston", "scroll", "screw", "spool"])
def test_the_followed_chamber_is_drawn_largest_when_its_volume_is(name):

    result = vanecycle.load(name).solve()
    turning = result.figure_blocks(result.scales("si")).turnings[0]
    drawn = [
        sum(area(shape.points) for shape in outline if shape.chamber == "chambers.0")
        for outline in turning.outlines
    ]
    volume = np.interp(
        turning.frames, turning.angles, turning.outcome.traces["machine.chambers.0.volume"]
    )
    growing = slice(0, volume.argmax())
    assert np.corrcoef(drawn[growing], volume[growing])[0, 1] > 0.95


@pytest.mark.parametrize(
    "name",
    [
        "vane-air-1500",
        *(pytest.param(n, marks=pytest.mark.slow) for n in ("vane-compressor", "scroll", "screw")),
    ],
)
def test_frames_that_are_taken_from_an_earlier_period_are_the_machines_own(name):
    result = vanecycle.load(name).solve()
    turning = result.figure_blocks(result.scales("si")).turnings[0]
    machine, physics = turning.described
    for frame in range(1, len(turning.frames) - 1, 7):
        angle, shapes = turning.frames[frame], turning.outlines[frame]
        found, expected = (
            {shape.chamber: shape.points.mean(axis=0) for shape in outline if shape.chamber}
            for outline in (shapes, machine.outline(physics, angle))
        )
        if abs(math.remainder(angle, turning._rotation.period)) > 1e-9:  # where names change hands
            close = 0.02 * np.ptp(shapes[0].points)  # rounding may add a point to an edge
            assert all(abs(found[key] - expected[key]).max() < close for key in found | expected)


@pytest.fixture(scope="module")
def orc():
    return vanecycle.load("orc-recuperated").solve().figures()


def test_the_dome_is_the_fluids_own(orc):
    from CoolProp.CoolProp import PropsSI

    for quality, edge in enumerate(orc["ts"].axes[0].lines[:2]):
        entropy, temperature = edge.get_xydata()[:40].T
        assert entropy == pytest.approx(
            PropsSI("S", "T", temperature, "Q", quality, "R245fa"), rel=1e-5
        )
        assert edge.get_ydata()[-1] == pytest.approx(427.01, abs=0.05)


def test_the_ts_loop_of_a_reversible_cycle_encloses_its_net_work():
    result = (
        vanecycle.load("steam-simple")
        .set({"machine.efficiency": 1.0, "pump.efficiency": 1.0})
        .solve()
    )
    work = result.outputs["net_power"] / result.outputs["mass_flow"]
    assert area(lines(result.figures()["ts"])["Cycle"]) == pytest.approx(work, rel=1e-3)


@pytest.mark.parametrize("pressure", [9.8e5, 3.5e6, 4e6])
def test_an_isobar_follows_coolprop_below_and_above_the_critical_pressure(pressure):
    from CoolProp.CoolProp import PropsSI

    ends = [
        StatePoint("", pressure, t, *PropsSI(["S", "H"], "T", t, "P", pressure, "R245fa"), quality)
        for t, quality in ((305, 0), (438, 1))
    ]
    entropy, temperature = isobars.isobar(make_fluid("R245fa"), *ends).T[:2]
    assert temperature == pytest.approx(
        PropsSI("T", "S", entropy, "P", pressure, "R245fa"), abs=0.5
    )


def test_the_condensers_pinch_is_marked_at_the_dew_point(orc):
    # TESPy 0.11.3 gives 5.097 K; R245fa condenses at 303.45 K under 180 kPa.
    (heat, cold), (_, hot) = lines(orc["tq.condenser"])["Pinch, 5.097 K"]
    assert (hot, hot - cold) == pytest.approx((303.45, 5.097), abs=0.01)
    assert 0.9 < heat / 98983.5 < 0.99
    assert {"tq.boiler", "tq.recuperator"} <= set(orc)
