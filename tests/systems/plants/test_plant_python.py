"""Plants that are wired in Python, alone and with other components."""

import random
from itertools import pairwise

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import vanecycle
from vanecycle import InputError
from vanecycle import modelling as vm

CP, CV = 1005.0, 718.0


def joined(*paths, **parts):
    """A root that holds these parts, with the joints of the paths made in a shuffled order."""
    root = vm.Component()
    vars(root).update(parts)
    joints = [pair for path in paths for pair in pairwise(path.split())]
    for before, after in random.Random(0).sample(joints, len(joints)):
        vm.connect(parts[after].inlet, parts[before].outlet)
    return root


class Loss(vm.Component):
    """A user's own passage, which loses a tenth of its pressure and 5 kW."""

    def __init__(self):
        self.inlet, self.outlet = vm.FluidPort(), vm.FluidPort()

    def equations(self):
        yield "mass", self.inlet.mass_flow, -self.outlet.mass_flow
        yield "pressure", self.outlet.pressure, 0.9 * self.inlet.pressure
        yield "energy", self.outlet.outflow, self.inlet.inflow - 5e3 / self.inlet.mass_flow
        yield "backflow", self.inlet.outflow, self.outlet.inflow


def reheat(path="pump boiler hp reheater lp condenser pump", **more):
    return joined(
        path,
        lp=vm.Expander(efficiency=0.88),
        condenser=vm.Cooler(outlet_pressure=8e3, outlet_quality=0),
        boiler=vm.Heater(mass_flow=10, outlet_pressure=8e6, outlet_temperature=753.15),
        pump=vm.Pump("Water", efficiency=0.8),
        reheater=vm.Heater(outlet_temperature=713.15),
        hp=vm.Expander(efficiency=0.85, outlet_pressure=7e5),
        **more,
    )


def test_parts_joined_in_any_order_make_a_model_and_a_case():
    root = reheat()
    assert vm.Model(root).solve()["net_power"] == approx(13199030, 1e-5)
    case = vanecycle.Case.from_component(root).set({"boiler.mass_flow": "18 t/h"})
    assert case.solve().outputs["net_power"] == approx(13199030 / 2, 1e-5)


def test_loop_closes_through_a_users_own_component():
    found = vm.Model(reheat("pump boiler own hp reheater lp condenser pump", own=Loss())).solve()
    enthalpy = PropsSI("H", "P", 8e6, "T", 753.15, "Water") - 500
    assert found["hp.inlet_temperature"] == approx(PropsSI("T", "P", 72e5, "H", enthalpy, "Water"))
    assert abs(found["plant_imbalance"]) < 1e-8


def test_fluid_is_known_beyond_a_users_own_component():
    feed = vm.Source(vm.IdealGas(CP, CV), pressure=5e5, temperature=400, mass_flow=0.1)
    found = vm.Model(joined("feed own out", feed=feed, own=Loss(), out=vm.Drain())).solve()
    assert found["out.temperature"] == approx(400 - 5e3 / (0.1 * CP))


def on_a_rig(motor):
    supply, exhaust = vm.Reservoir(vm.IdealGas(CP, CV), 5e5, 400.0), vm.Sink(1e5)
    root = joined(supply=supply, motor=motor, exhaust=exhaust, brake=vm.Dynamometer(150.0))
    vm.connect(supply.port, motor.inlet)
    vm.connect(motor.outlet, exhaust.port)
    vm.connect(motor.drive, root.brake.drive)
    return vm.Model(root)


def test_part_runs_between_a_reservoir_a_sink_and_a_dynamometer():
    found = on_a_rig(vm.Expander(efficiency=0.7, intake_volume=1e-4)).solve()
    work = 5e5 * 1e-4 * CP / (CP - CV) * (1 - 0.2 ** (1 - CV / CP))
    assert found["brake.drive.torque"] * 2 * 3.14159265 == approx(0.7 * work)
    with pytest.raises(InputError, match="Nothing settles the mass flow.*motor.mass_flow"):
        on_a_rig(vm.Expander(efficiency=0.7))
    with pytest.raises(InputError, match="motor is given an efficiency of 1.7"):
        on_a_rig(vm.Expander(efficiency=1.7, intake_volume=1e-4)).solve()


@pytest.mark.parametrize("other", ["Water", "T66"])
def test_two_fluids_may_not_meet(other):
    feed, out = vm.Source("Air", pressure=5e5, temperature=400), vm.Drain(other, pressure=1e5)
    with pytest.raises(InputError, match=f"Air in feed and {other} in out would meet"):
        vm.Model(joined("feed out", feed=feed, out=out))


def leak(first, second, **held):
    a, b = vm.Reservoir(first, 5e5, 400.0), vm.Reservoir(second, 1e5, 400.0)
    root = joined(a=a, b=b, hole=vm.Restriction(vm.ideal_nozzle, 1e-5), **held)
    vm.connect(a.port, root.hole.a)
    vm.connect(b.port, root.hole.b)
    return vm.Model(root).solve()["hole.mass_flow"]


def test_a_restriction_joins_equal_gases_but_not_two_fluids():
    gas, capacities = vm.IdealGas(CP, CV), [vm.Parameter(CP), vm.Parameter(CP)]
    twins = [vm.IdealGas(capacity, CV) for capacity in capacities]
    assert leak(gas, vm.IdealGas(CP, CV)) == approx(leak(*twins, capacities=capacities))
    for other in (vm.IdealGas(CP, 700.0), vm.fluid("Water")):
        with pytest.raises(InputError, match="hole: .* would meet"):
            leak(gas, other)


def test_two_fluids_may_share_a_wall():
    state = {"pressure": 1e5, "mass_flow": 0.1}
    root = joined(
        "cold heater warmed",
        "hot cooler cooled",
        cold=vm.Source(vm.IdealGas(CP, CV), temperature=300, **state),
        hot=vm.Source(vm.IdealGas(2 * CP, CP), temperature=450, **state),
        heater=vm.Heater(conductance=100),
        cooler=vm.Cooler(conductance=200),
        warmed=vm.Drain(),
        cooled=vm.Drain(),
    )
    vm.connect(root.heater.wall, root.cooler.wall)
    assert vm.Model(root).solve()["heater.wall_temperature"] == approx(400)
