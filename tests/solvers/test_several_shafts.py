"""Machines on shafts of their own, each a periodic block, in one Newton system."""

import math
import pickle
from types import SimpleNamespace

import casadi as ca
import numpy as np
import pytest

import vanecycle
from vanecycle import modelling as vm
from vanecycle.cases.saved import save_result
from vanecycle.solvers.errors import LimitError, ModelError
from vanecycle.systems import description as paths
from vanecycle.systems.machines.expander import Setting

GAS = {"fluid": {"cp": 1005.0, "cv": 718.0}}
AIR = vm.IdealGas(**GAS["fluid"])
STAGES = {
    "first": ("piston-nitrogen", {"machine.displacement": 5e-4, "machine.dead_volume": 2e-5}),
    "second": ("vane-air-1500", {"shaft.speed": 100.0, "machine.length": 0.02}),
}


def alone(stage):
    example, changes = STAGES[stage]
    return vanecycle.load(example).set(GAS | changes)


class TwoStages(vm.Component):
    """A piston of one chamber exhausts into a rotor of four, which turns at another speed."""

    def __init__(self):
        self.sizes, self.loads = {}, {}
        self.first, self.second = self.machine("first"), self.machine("second")
        self.supply = vm.Reservoir(AIR, 1e6, 350.0)
        self.exhaust = vm.Sink(1e5, self.second.suction.enthalpy)
        self.between = vm.Variable("Pa", guess=5e5, nominal=1e5, step=1e5, averaged=True)
        vm.connect(self.supply.port, self.first.inlet)
        vm.connect(self.first.outlet, self.second.inlet)
        vm.connect(self.second.outlet, self.exhaust.port)

    def machine(self, stage):
        def symbol(leaf):
            return self.sizes.setdefault(f"{stage}.{leaf.path}", vm.Parameter(leaf.value))

        rig = paths.map_parameters(alone(stage).problem.system, symbol)
        machine = rig.machine.build(Setting(AIR), rig.physics)
        self.loads[stage] = vm.Dynamometer(rig.shaft.speed)
        vm.connect(machine.drive, self.loads[stage].drive)
        return machine

    def equations(self):
        yield "between", self.between, self.first.outlet.pressure
        yield vm.Output("first_power", self.first.shaft_power)
        yield vm.Output("second_power", self.second.shaft_power)


@pytest.fixture(scope="module")
def stages():
    model = vm.Model(TwoStages())
    return model, model.solve(tolerance=2e-5)


def test_each_stage_runs_as_it_would_alone_at_the_pressure_between_them(stages):
    _, both = stages
    between, temperature = both["between"], both["first.discharge.temperature"]
    conditions = {
        "first": {"exhaust.pressure": between},
        "second": {"supply.pressure": between, "supply.temperature": temperature},
    }
    for stage, changes in conditions.items():
        single = alone(stage).set(changes | {"solver.tolerance": 2e-5}).solve()
        assert both["first.inlet.mass_flow"] == pytest.approx(single.outputs["mass_flow"], rel=1e-4)
        assert both[f"{stage}_power"] == pytest.approx(single.outputs["shaft_power"], rel=1e-4)
        name = f"{stage}.chambers.0.pressure"
        assert both.traces.angle_of(name) == f"{stage}.angle"
        angles, traces = both.traces[f"{stage}.angle"], single.traces
        assert angles[-1] == pytest.approx(traces["angle"][-1])
        expected = np.interp(angles, traces["angle"], traces["machine.chambers.0.pressure"])
        assert np.median(np.abs(both.traces[name] / expected - 1)) < 1e-3


@pytest.mark.parametrize(
    "name", ["first.machine.inlet.end", "second.machine.inlet.end", "second.shaft.speed"]
)
def test_gradients_through_both_machines_are_those_of_central_differences(stages, name):
    (model, both), name, of = stages, f"sizes.{name}", ["between", "first_power", "second_power"]
    value = model.parameters[name]
    high, low = (model.solve({name: value * k}, start=both, tolerance=2e-5) for k in (1.005, 0.995))
    expected = [(high[each] - low[each]) / (0.01 * value) for each in of]
    for mode in ("forward", "adjoint"):
        assert both.jacobian(of, [name], mode)[:, 0] == pytest.approx(expected, rel=5e-3)


def test_traces_keep_their_angles_when_pickled(stages):
    model, both = stages
    traces = pickle.loads(pickle.dumps(both.traces))
    assert "angle" not in traces and model.units["first.angle"] == "rad"
    assert all(len(traces[name]) == len(traces[traces.angle_of(name)]) for name in both.traces)
    assert len(traces["first.angle"]) != len(traces["second.angle"])


def test_traces_of_different_lengths_are_saved_and_read_back(stages, tmp_path):
    (model, both), case = stages, alone("first")
    problem = SimpleNamespace(units=model.units, parameters={})
    outcome = SimpleNamespace(problem=problem, solution=both, margins={}, outputs={})
    save_result(case, outcome, {"format": 1, "outputs": {}, "warnings": []}, tmp_path)
    saved = vanecycle.read_result(tmp_path).traces
    assert list(saved) == list(both.traces)
    for name, values in both.traces.items():
        assert saved.angle_of(name) == both.traces.angle_of(name)
        assert saved[name] == pytest.approx(values, rel=1e-6, abs=1e-9)


class Lag(vm.Component):
    """A first-order lag behind a signal that is `height` until `edge`, and then 0."""

    def __init__(self, period, edge, height=1.0):
        self.shaft, self.period, self.height = vm.Shaft(period), period, height
        self.edge, self.x = vm.Parameter(edge), vm.Variable(guess=0.5)
        self.average, self.ceiling = vm.Variable(averaged=True), vm.Parameter(9.0)

    def equations(self):
        signal = self.height * (1 - vm.step(self.shaft.flange.angle - self.edge))
        yield "lag", vm.der(self.x), signal - self.x
        yield "average", self.average, vm.mean(self.x)
        yield vm.Output("lowest", vm.least(self.x))
        yield vm.Output("constant", vm.mean(3 * self.edge))
        yield vm.Limit("ceiling", self.ceiling - self.x, "is too high.")


class Lags(vm.Component):
    """The first lag's average fills a store, whose level is the height of the second's signal."""

    def __init__(self):
        self.level = vm.Variable(guess=1.0, averaged=True)
        self.first, self.second = Lag(2 * math.pi, 2.5), Lag(1.0, 0.3, self.level)
        self.load = vm.Dynamometer(2.0)
        vm.connect(self.load.drive, self.first.shaft.drive, self.second.shaft.drive)

    def equations(self):
        yield "store", vm.der(self.level), self.first.average - self.level
        yield vm.Output("sum", self.first.x + self.second.x)


LEVEL = 2.5 / (2 * math.pi)
EXPECTED = {
    "first.lowest": math.expm1(2.5 / 2) / math.expm1(math.pi),
    "second.lowest": LEVEL * math.expm1(0.3 / 2) / math.expm1(1 / 2),
    "second.average": 0.3 * LEVEL,
    "second.constant": 0.9,
}


def test_operators_find_their_own_shaft():
    solution = vm.Model(Lags()).solve(tolerance=1e-8)
    assert {name: solution[name] for name in EXPECTED} == pytest.approx(EXPECTED, rel=1e-6)
    assert solution.traces["second.angle"][-1] == 1 and "sum" not in solution.traces
    slopes = solution.jacobian(["second.average"], ["first.edge", "second.edge"])
    assert slopes[0] == pytest.approx([0.3 / (2 * math.pi), LEVEL])


def test_marching_ends_in_the_same_state():
    marched = vm.Model(Lags()).march()
    assert {name: marched[name] for name in EXPECTED} == pytest.approx(EXPECTED, rel=1e-4)


def test_a_time_step_moves_the_store_between_the_shafts():
    model = vm.Model(Lags())
    later = model.solver.advance(model.vector({}), model.solve(), 0.0, 3.0, np.array([1.0]))
    assert later["second.average"] == pytest.approx(0.3 * (3 + LEVEL) / 4)


def test_a_limit_is_told_at_its_own_shafts_angle():
    with pytest.raises(LimitError, match="second at a shaft angle of 17.2° is too high"):
        vm.Model(Lags()).solve({"second.ceiling": 0.1})


def test_an_edge_of_one_shaft_can_be_freed_for_an_average_of_the_other():
    model = vm.Model(Lags(), fix={"second.average": 0.2}, free=["first.edge"])
    assert model.solve()["first.edge"] == pytest.approx(2 * math.pi * 0.2 / 0.3)


def test_shafts_at_the_root_name_their_own_angles():
    class Bare(vm.Component):
        def __init__(self):
            self.left, self.right, self.load = vm.Shaft(), vm.Shaft(1.0), vm.Dynamometer(1.0)
            self.x = [vm.Variable(guess=0.0), vm.Variable(guess=0.0)]
            vm.connect(self.load.drive, self.left.drive, self.right.drive)

        def equations(self):
            for index, (x, shaft) in enumerate(zip(self.x, (self.right, self.left), strict=True)):
                yield f"lag_{index}", vm.der(x), vm.der(ca.sin(shaft.flange.angle)) - x

    traces = vm.Model(Bare()).solve().traces
    assert [traces.angle_of(name) for name in ("x.0", "x.1")] == ["right.angle", "left.angle"]


def test_a_mean_across_two_shafts_is_refused():
    class Mixed(Lags):
        def equations(self):
            yield from super().equations()
            yield vm.Output("product", vm.mean(self.first.x * self.second.x))

    with pytest.raises(ModelError, match=r"mean\(product\) varies with .* first.shaft and second"):
        vm.Model(Mixed())
