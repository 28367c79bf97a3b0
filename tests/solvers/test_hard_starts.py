"""One design for each way in which a cold start is known to be hard."""

from functools import partial
from pathlib import Path
from types import SimpleNamespace

import casadi as ca
import numpy as np
import pytest

import vanecycle
from vanecycle.components.heat import Wall
from vanecycle.components.language import Component, HeatPort, Model, connect
from vanecycle.solvers.errors import LimitError, SolveError
from vanecycle.solvers.kernel import NodeKernel
from vanecycle.solvers.periodic.corners import Corners
from vanecycle.studies.evidence.convergence.checks import boundary_imbalance, faults, true_error
from vanecycle.studies.evidence.convergence.study import posed

IDEAL = {"leakage": False, "friction": False, "heat_transfer": False}
SILOXANE = {"viscosity": 1.1e-5, "conductivity": 0.025}
STORED = Path(__file__).with_name("hard_cases")


def rig(fluid, supply, temperature, exhaust, speed, **machine):
    return {
        "fluid": fluid,
        "supply": {"pressure": supply, "temperature": temperature},
        "exhaust": {"pressure": exhaust},
        "shaft": {"speed": speed},
        "machine": machine,
    }


def port(start, end, area):
    return {"start": start, "end": end, "area": area}


def solved(document):
    outcome = posed(document).solve()
    assert list(faults(outcome)) == []
    return outcome


def stored(name):
    return vanecycle.load(STORED / f"{name}.toml").problem.solve()


@pytest.mark.parametrize(
    "name",
    [
        pytest.param("hard-recompression", marks=pytest.mark.slow),
        "near-critical-turbine",
        "sink-below-the-triple-point",
        pytest.param("vane-in-a-recuperated-cycle", marks=pytest.mark.slow),
        pytest.param("chamber-that-fills-at-once", marks=pytest.mark.slow),
        pytest.param("driven-vane-with-a-tiny-inlet", marks=pytest.mark.slow),
        pytest.param("slow-vane-with-a-tiny-outlet", marks=pytest.mark.slow),
        pytest.param("starved-screw-that-locks-on-its-guess", marks=pytest.mark.slow),
        pytest.param("steam-exhaust-at-its-dew-point", marks=pytest.mark.slow),
    ],
)
def test_a_stored_hard_case_solves_from_cold_and_keeps_both_laws(name):
    outcome = stored(name)
    assert list(faults(outcome)) == []
    assert "supply" not in dict(outcome.problem.system) or boundary_imbalance(outcome) < 1e-6


@pytest.mark.slow
def test_a_pinch_that_a_backward_cycle_also_meets_gives_the_forward_one():
    """The case's streams were sized for an operating point at these pressures."""
    outputs = stored("pinch-met-backwards-too").outputs
    assert outputs["boiler.pressure"] == pytest.approx(2491259, rel=1e-3)
    assert outputs["condenser.pressure"] == pytest.approx(155248, rel=1e-3)


@pytest.mark.slow
def test_the_estimate_bounds_the_error_of_a_power_that_nearly_cancels():
    outcome = stored("power-that-nearly-cancels")
    assert true_error(outcome) < outcome.solution.error


def test_walls_settle_a_thousand_kelvin_from_their_guess_and_warn_of_melting():
    ports = {"inlet": port(0.385, 1.03, 4e-4), "outlet": port(4.01, 5.34, 9.4e-4)}
    sizes = {"stator_radius": 0.12, "eccentricity": 0.0162, "length": 0.241}
    gaps = {"rotor_face": 7e-5, "vane_end": 5.4e-4}
    machine = {"type": "vane", "vanes": 4, "clearances": gaps} | ports | sizes
    outcome = solved(rig("Air", 9e5, 428.0, 4.7e5, 733.0, **machine))
    assert outcome.outputs["stator_temperature"] > 1400
    assert any("melted" in warning for warning in outcome.warnings)


def test_a_wall_hotter_than_any_solid_is_no_result():
    class Stove(Component):
        def __init__(self):
            self.wall, self.fire = Wall(1.0, 300.0), HeatPort()
            connect(self.wall.port, self.fire)

        def equations(self):
            yield "fire", self.fire.heat_flow, self.fire.temperature - 5000

    with pytest.raises(LimitError, match="wall would reach 5000 K"):
        Model(Stove()).solve()


@pytest.mark.slow
def test_gas_that_is_heated_to_a_plasma_is_no_result():
    with pytest.raises(LimitError, match="plasma"):
        stored("air-that-cannot-get-out")


def test_a_piston_that_recompresses_dense_carbon_dioxide_solves():
    ports = {"inlet": port(-0.011, 1.09, 9.1e-5), "outlet": port(2.68, 5.78, 3.7e-6)}
    sizes = {"displacement": 1.94e-4, "dead_volume": 6.3e-6, "rod_length": 0.143}
    case = rig("CO2", 9.2e6, 321.0, 4.9e6, 120.0, type="piston", **ports, **sizes)
    pressures = solved(case | {"physics": IDEAL}).traces["machine.chambers.0.pressure"]
    assert pressures.max() > 3 * 9.2e6


@pytest.mark.slow
def test_a_shell_colder_than_the_dew_point_does_not_flood():
    machine = {
        "type": "spool",
        "thermal": {"condensation_factor": 0.0},  # or the bore's film would warm the shell dry
        "stator_radius": 0.07,
        "eccentricity": 0.0078,
        "length": 0.09,
        "vane_thickness": 0.0104,
        "valve": {"start": 0.454, "end": 2.67, "stroke": 0.611},
        "inlet": {"start": 0.204, "end": 0.588},
        "outlet": {"start": 4.54, "end": 5.98},
    }
    outcome = solved(rig("D4", 5.6e5, 537.0, 3.65e5, 25.7, **machine) | {"transport": SILOXANE})
    assert outcome.outputs["casing_temperature"] < outcome.outputs["shell_temperature"] - 5
    assert 0.2 < outcome.solution["machine.shell.quality"] < 1


def compressor():
    """The piston draws through its outlet as it falls, and delivers through its inlet."""
    ports = {"inlet": port(4.6, 6.28, 5e-4), "outlet": port(0.3, 3.14, 5e-4)}
    sizes = {"displacement": 2e-4, "dead_volume": 1e-5}
    return rig("Air", 3e5, 400.0, 1e5, 50.0, type="piston", **ports, **sizes)


@pytest.mark.parametrize(("given", "drawn"), [({}, 400), ({"temperature": 300.0}, 300)])
def test_a_machine_timed_as_a_compressor_pumps_the_exhaust_s_gas_backwards(given, drawn):
    case = compressor() | {"physics": IDEAL, "exhaust": {"pressure": 1e5} | given}
    outcome = solved(case)
    outputs = outcome.outputs
    swept = 1e5 / (287 * drawn) * 2e-4 * 50 / 6.283
    assert 0.8 < -outputs["mass_flow"] / swept < 1
    isentropic = 1005 * drawn * (3 ** (0.4 / 1.4) - 1) * -outputs["mass_flow"]
    assert 1 < -outputs["shaft_power"] / isentropic < 1.25
    assert outputs["isentropic_efficiency"] < 0
    assert outputs["exhaust_temperature"] == pytest.approx(drawn, rel=0.01)
    assert any("driven as a pump" in warning for warning in outcome.warnings)


def test_the_losses_of_a_machine_that_pumps_backwards_still_add_up():
    outputs = solved(compressor()).outputs
    lost = sum(value for name, value in outputs.items() if name.endswith("_loss"))
    assert outputs["shaft_power"] + lost == pytest.approx(outputs["isentropic_power"], rel=1e-6)


@pytest.mark.slow
def test_a_machine_cannot_pump_backwards_round_a_cycle():
    case = {
        "fluid": "R245fa",
        "boiler": {"pressure": 3e5, "superheat": 20.0},
        "condenser": {"pressure": 1e5},
        "pump": {"efficiency": 0.6},
        "physics": IDEAL,
    }
    with pytest.raises(SolveError):
        posed(case | {name: compressor()[name] for name in ("machine", "shaft")}).solve()


@pytest.mark.slow
def test_a_screw_whose_grooves_all_but_vanish_finds_its_place_in_a_cycle():
    air = {"fluid": "Air", "pressure": 1e5}
    sizes = {"diameter": 0.0808, "length": 0.128, "wrap_angle": 5.14, "volume_ratio": 2.93}
    case = {
        "fluid": "D4",
        "cycle": {"mass_flow": 0.299},
        "source": air | {"temperature": 609.0, "mass_flow": 0.94},
        "boiler": {"conductance": 1900.0},
        "machine": {"type": "screw", "male_lobes": 5} | sizes,
        "shaft": {"speed": 167.0},
        "condenser": {"conductance": 5830.0, "subcooling": 7.75},
        "sink": air | {"temperature": 418.0, "mass_flow": 0.98},
        "pump": {"efficiency": 0.367},
        "transport": SILOXANE,
    }
    assert solved(case).outputs["mass_flow"] == pytest.approx(0.299)


@pytest.mark.slow
def test_an_overshoot_where_a_groove_is_born_is_not_taken_for_frost():
    sizes = {"diameter": 0.24064, "length": 0.40058, "wrap_angle": 5.39346, "volume_ratio": 4.71387}
    case = rig("Water", 5.26861e6, None, 7.05172e5, 13.5367, type="screw", male_lobes=5, **sizes)
    case |= {"supply": {"pressure": 5.26861e6, "quality": 0.915696}, "physics": IDEAL}
    coldest = solved(case).traces["machine.chambers.0.temperature"].min()
    assert coldest == pytest.approx(438.4, abs=10)  # water boils there at the exhaust's pressure


@pytest.mark.slow
def test_carbon_dioxide_expanded_below_its_triple_point_is_no_result():
    sizes = {"diameter": 0.1, "length": 0.15, "volume_ratio": 12.0}
    case = rig("CO2", 2e6, 270.0, 6e5, 300.0, type="screw", **sizes) | {"physics": IDEAL}
    with pytest.raises(LimitError, match=r"below 216\.592 K"):
        posed(case).solve()


def test_a_step_across_a_corner_ends_just_beyond_it_and_moves_the_others_in_full():
    unknowns, wall = ca.SX.sym("x", 2), ca.SX.sym("wall")
    conditions = ca.logic_and(unknowns[0] < 1, unknowns[1] < wall)  # the second is no corner
    corners = Corners(conditions, unknowns, wall, partial(NodeKernel, [unknowns], [wall]))
    before, nodes = np.array([[0.0, 0], [3, 0], [0, 0]]), np.array([[4.0, 9], [-1, 9], [0.5, 9]])
    corners.stop(before, SimpleNamespace(arguments=((nodes,), (np.array([5.0]),))))
    assert 1 <= nodes[0, 0] < 1.02 and 0.98 < nodes[1, 0] < 1
    assert nodes[2, 0] == 0.5 and (nodes[:, 1] == 9).all()
