"""Keys that no example uses, each set as a user would and held against a closed form."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import quad

import vanecycle

CP, R = 1005.0, 287.0
GAS = {"fluid": {"cp": CP, "cv": CP - R}}
TRANSPORT = {"transport": {"viscosity": 2e-5, "conductivity": 0.03}}
SPEED = 1500 * math.pi / 30  # of the piston, the tabulated machine and the spool
ROUGHNESS = 1e-6  # that the manual adds to each sheared film


def solve(example, changes):
    return vanecycle.load(example).set(changes).solve()


def r245fa(output, *state):
    return PropsSI(output, *state, "R245fa")


def test_a_pump_s_suction_head_is_its_subcooling_and_the_column_above_it():
    outputs = solve("orc-simple", {"condenser.subcooling": 3, "pump.inlet_height": "2 m"}).outputs
    liquid = "T", r245fa("T", "P", 180e3, "Q", 0) - 3
    head = (180e3 - r245fa("P", *liquid, "Q", 0)) / (9.80665 * r245fa("D", *liquid, "P", 180e3))
    assert outputs["pump.npsh_available"] == pytest.approx(head + 2, rel=1e-5)


def test_a_pump_delivers_its_volumetric_efficiency_of_what_it_sweeps():
    pump = {"efficiency": 0.6, "displacement": 2e-5, "speed": SPEED, "volumetric_efficiency": 0.8}
    outputs = solve("orc-simple", {"cycle": None, "pump": pump}).outputs
    swept = r245fa("D", "P", 180e3, "Q", 0) * 2e-5 * 25
    assert outputs["mass_flow"] == pytest.approx(0.8 * swept, rel=1e-6)


@pytest.mark.parametrize("key", ["recuperator.exhaust_pressure_drop", "exhaust_pipe.pressure_drop"])
def test_a_drop_behind_the_expander_raises_its_back_pressure(key):
    outputs = solve("orc-recuperated", {key: "30 kPa"}).outputs
    supply = "P", 980e3, "T", 413
    drop = r245fa("H", *supply) - r245fa("H", "P", 210e3, "S", r245fa("S", *supply))
    assert outputs["shaft_power"] == pytest.approx(0.5 * 0.7 * drop, rel=1e-6)


def test_a_condenser_s_liquid_zone_takes_the_area_that_its_own_coefficient_needs():
    changes = {"sink.temperature": 290, "condenser.subcooling": 8, "condenser.coefficient": 1000}
    even, slower = (
        solve("orc-simple", changes | {"condenser.liquid_coefficient": u}).outputs["condenser.area"]
        for u in (1000, 250)
    )
    boiling = r245fa("T", "P", 180e3, "Q", 0)
    conductance, _ = quad(
        lambda t: 0.5 * r245fa("C", "P|liquid", 180e3, "T", t) / (t - 290), boiling - 8, boiling
    )
    assert slower - even == pytest.approx(conductance * (1 / 250 - 1 / 1000), rel=2e-3)


class TestVaneFriction:
    """On the DEXPAND machine's rotor, with nothing but friction."""

    SPEED, RADIUS, LENGTH, BORE = 2983 * math.pi / 30, 27.5e-3, 25e-3, 32e-3
    OILED = GAS | {
        "physics": {"leakage": False, "heat_transfer": False},
        "machine.clearances": {"rotor_face": 50e-6},
        "machine.lubricant_viscosity": 0.01,
        "machine.seal_force": 0,
        "machine.slot_friction_coefficient": 0,
    }

    @pytest.fixture
    def oiled(self):
        return solve("dexpand", self.OILED).outputs

    def test_the_rotor_s_faces_shear_a_couette_film(self, oiled):
        stress = 0.01 * self.SPEED / (50e-6 + ROUGHNESS)  # for each metre of radius
        torque, _ = quad(lambda r: stress * r * r * 2 * math.pi * r, 0, self.RADIUS)
        assert oiled["face_friction_loss"] == pytest.approx(2 * torque * self.SPEED, rel=1e-6)

    def test_the_seal_shears_a_film_that_widens_as_a_parabola(self, oiled):
        curvature, least = 1 / self.RADIUS - 1 / self.BORE, 0.1e-3 + ROUGHNESS
        shear, _ = quad(lambda x: 1 / (least + curvature * x**2 / 2), -np.inf, np.inf)
        power = 0.01 * (self.SPEED * self.RADIUS) ** 2 * self.LENGTH * shear
        assert oiled["seal_friction_loss"] == pytest.approx(power, rel=1e-6)

    def test_a_sealing_strip_adds_coulomb_friction_at_the_rotor_s_rim(self, oiled):
        pressed = solve("dexpand", self.OILED | {"machine.seal_force": "40 N"}).outputs
        added = pressed["seal_friction_loss"] - oiled["seal_friction_loss"]
        assert added == pytest.approx(0.055 * 40 * self.RADIUS * self.SPEED, rel=1e-6)

    def test_slots_with_no_friction_lose_nothing_while_the_tips_still_rub(self, oiled):
        assert oiled["slot_friction_loss"] == 0 < oiled["tip_friction_loss"]


def test_a_vane_housing_loses_heat_through_its_wall_and_shares_friction_s_by_effusivity():
    changes = {
        "physics": {"leakage": False, "friction": "simple"},
        "machine.clearances": None,
        "machine.thermal.ambient_temperature": 330,
        "machine.thermal.ambient_conductance": 2,
        "machine.thermal.wall_thickness": "8 mm",
        "machine.materials.stator": {"conductivity": 1, "density": 2000, "specific_heat": 900},
        "machine.materials.vane": {"conductivity": 4, "density": 1000, "specific_heat": 1800},
    }
    case = vanecycle.load("dexpand").set(GAS | TRANSPORT | changes)
    found = case.problem.solve().solution
    skin = 2 * math.pi * 0.040 * (0.040 + 0.041)
    loss = (found["stator_temperature"] - 330) / (1 / 2 + 0.008 / skin)
    assert found["heat_to_ambient"] == pytest.approx(loss, rel=1e-6)
    to_rotor = -found["machine.housing.friction.2.port.heat_flow"]
    assert to_rotor == pytest.approx(
        2 / 3 * found["friction_power"]
    )  # √(kρc) is twice the stator's


def test_bearings_take_a_mean_pressure_a_drag_and_a_share_of_the_work():
    friction = {"mean_pressure": 2e4, "drag": 50, "load_share": 0.1}
    changes = {"physics.friction": True, "machine.friction": friction}
    outputs = solve("piston-nitrogen", GAS | changes).outputs
    lost = (2e4 + 50 * SPEED) * 1e-4 * 25 + 0.1 * outputs["indicated_power"]
    assert outputs["bearing_friction_loss"] == pytest.approx(lost, rel=1e-6)


def test_a_cylinder_s_gas_heats_its_wall_by_dittus_and_boelter_s_law():
    thermal = {"ambient_temperature": 250, "ambient_conductance": 3, "film_factor": 1.5}
    changes = {"physics.heat_transfer": True, "machine.bore": "50 mm", "machine.thermal": thermal}
    result = solve("piston-nitrogen", GAS | TRANSPORT | changes)
    gas = {name: result.traces[f"machine.chambers.0.{name}"] for name in ("density", "volume")}
    piston = math.pi / 4 * 0.05**2
    swirl = 4 * (2 * 1e-4 / piston * 25)  # four times the piston's mean speed
    reynolds, prandtl = gas["density"] * swirl * 0.05 / 2e-5, CP * 2e-5 / 0.03
    nusselt = np.hypot(0.023 * reynolds**0.8 * prandtl**0.4, 7.54)
    wetted = 2 * piston + math.pi * 0.05 * gas["volume"] / piston
    wall = result.outputs["casing_temperature"]
    excess = result.traces["machine.chambers.0.temperature"] - wall
    heat = 1.5 * nusselt * 0.03 / 0.05 * wetted * excess
    assert result.traces["machine.housing.films.0.heat_flow"] == pytest.approx(heat, rel=1e-4)
    assert result.outputs["heat_to_ambient"] == pytest.approx(3 * (wall - 250), rel=1e-6)


def test_a_closed_valve_s_seat_passes_poiseuille_flow():
    gaps = {"physics.leakage": True, "machine.clearances": {"rings": 0, "valves": "0.5 um"}}
    traces = solve("piston-nitrogen", GAS | TRANSPORT | gaps).traces
    gas = {name: traces[f"machine.chambers.0.{name}"] for name in ("pressure", "density")}
    density = (gas["density"] + 1e6 / (R * 350)) / 2
    width_over_length = math.pi / 0.05  # the seat is a twentieth of the valve's diameter wide
    flow = density * 0.5e-6**3 * width_over_length * (gas["pressure"] - 1e6) / (12 * 2e-5)
    assert traces["machine.leaks.valve.0.mass_flow"] == pytest.approx(flow, rel=0.01, abs=1e-12)


def choked_flux(pressure, temperature):
    k = CP / (CP - R)
    return pressure * np.sqrt(k / (R * temperature)) * (2 / (k + 1)) ** ((k + 1) / (2 * k - 2))


def test_a_tabulated_chamber_has_its_scaled_volume_and_leaks_as_a_choked_nozzle():
    changes = {
        "machine.volume_scale": 2,
        "machine.clearances.to_exhaust": "1 mm^2",
        "physics": {"port_flow": "ideal-nozzle", "friction": False, "heat_transfer": False},
    }
    traces = solve("tabulated", GAS | changes).traces
    pressure, temperature, volume = (
        traces[f"machine.chambers.0.{name}"] for name in ("pressure", "temperature", "volume")
    )
    assert volume == pytest.approx(1e-5 + 1e-4 * (1 - np.cos(traces["angle"])), abs=2e-8)
    choked, flow = pressure > 2e5, traces["machine.leaks.exhaust.0.mass_flow"]
    assert choked.any()
    assert flow[choked] == pytest.approx(1e-6 * choked_flux(pressure, temperature)[choked], 1e-5)


def test_a_scroll_s_pockets_blow_down_through_their_mouths_as_choked_nozzles():
    ideal = dict.fromkeys(("leakage", "friction", "heat_transfer"), False)
    changes = {
        "exhaust.pressure": "30 kPa",
        "machine.clearances": None,
        "machine.mouth_coefficient": 0.4,
        "physics": ideal | {"port_flow": "ideal-nozzle"},
    }
    traces = solve("scroll", GAS | changes).traces
    release = math.tau + 2.3 * (math.pi / 3 + 1.5 * math.pi)  # for a volume ratio of 3.3
    since = traces["angle"] - release
    pressure, temperature = (
        traces[f"machine.chambers.0.{name}"] for name in ("pressure", "temperature")
    )
    mouths = 2 * 35e-3 * (math.pi * 3.3e-3 - 4.5e-3) * (1 - np.cos(since))
    choked = (abs(since - math.pi / 2) < 1.5) & (pressure > 60e3)
    flow = traces["machine.outlets.0.mass_flow"]
    assert choked.any()
    expected = 0.4 * mouths * choked_flux(pressure, temperature)
    assert -flow[choked] == pytest.approx(expected[choked], rel=1e-5)


def test_a_spool_s_cam_is_refused_at_the_pressure_angle_of_its_follower_s_motion():
    """A long arm moves its roller along a radius, where tan(angle) is r'/r."""
    valve = {"cam_radius": 0.2, "arm": 10.0, "swing": 1e-3, "pressure_angle_limit": "5 deg"}
    x = np.linspace(0, 1, 2001)
    radius = 0.2 + 0.01 * (x**4 * (35 - 84 * x + 70 * x**2 - 20 * x**3) - 0.5)
    steepest = np.degrees(np.arctan(np.gradient(radius, x * math.radians(35)) / radius)).max()
    changes = {f"machine.valve.{key}": value for key, value in valve.items()}
    ideal = {"physics": dict.fromkeys(("leakage", "friction", "heat_transfer"), False)}
    with pytest.raises(vanecycle.InputError, match=f"{steepest:.1f} deg in .* above 5 deg"):
        solve("spool", GAS | ideal | changes)


def test_a_turbine_s_choked_nozzle_passes_what_its_open_throat_does():
    ideal = {"physics": dict.fromkeys(("blade_losses", "leakage", "friction"), False)}
    unused = dict.fromkeys(f"machine.{key}" for key in ("blades", "nozzle_vanes", "tip_clearance"))
    outputs = solve("radial", GAS | ideal | unused | {"machine.blockage": 0.6}).outputs
    throat = 0.6 * math.pi * 77e-3 * 2.2e-3 * math.sin(math.radians(16))
    assert outputs["mass_flow"] == pytest.approx(throat * choked_flux(980e3, 413), rel=1e-6)


def test_a_turbine_s_disc_friction_goes_as_the_tenth_root_of_the_gap_behind_it():
    """Daily and Nece's law for separate boundary layers."""
    narrow, wide = (
        solve("radial", GAS | TRANSPORT | {"machine.back_clearance": gap}).outputs["friction_power"]
        for gap in (2e-4, 2e-3)
    )
    assert wide / narrow == pytest.approx(10**0.1, rel=1e-6)
