"""A case made from a user's own components takes every study and every report."""

import math
import pickle
import subprocess
import sys
import threading

import casadi as ca
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import vanecycle
from vanecycle import Case, InputError, ModelError, report
from vanecycle import modelling as vm
from vanecycle.components.language.symbols import Knob


class Wall(vm.Component):
    def __init__(self, exponent):
        self.conductance = vm.Parameter(4.0, "W/K")
        self.law = lambda rise: self.conductance * rise**exponent


class Lump(vm.Component):
    """Heated, and cooled through a wall: at rest, it is power / conductance above the ambient."""

    def __init__(self, exponent=1):
        self.power, self.ambient = vm.Parameter(200.0, "W"), vm.Parameter(300.0, "K")
        self.wall = Wall(exponent)
        self.temperature = vm.Variable("K", guess=self.ambient + 10, nominal=300.0)

    def equations(self):
        loss = self.wall.law(self.temperature - self.ambient)
        yield "energy", vm.der(50 * self.temperature), self.power - loss


class Priced(Lump):
    def equations(self):
        yield from super().equations()
        yield vm.Output("cost", self.temperature + 2 * self.wall.conductance, "", "What it costs")
        yield vm.Limit("rating", 1 - self.temperature / 900, "burns out.")


class Engine(vm.Component):
    def __init__(self, speed=100.0):
        air = vm.IdealGas(1005.0, 718.0)
        self.supply, self.exhaust = vm.Reservoir(air, 3e5, 400.0), vm.Reservoir(air, 1e5, 400.0)
        self.shaft, self.brake = vm.Shaft(), vm.Dynamometer(speed)
        self.cut_off = vm.Parameter(2.0, "rad")
        self.cylinder = vm.Chamber(air, lambda angle: 5e-5 * (1.2 - ca.cos(angle)))
        self.inlet = vm.Port(vm.ideal_nozzle, 5e-5, lambda angle: 1 - vm.step(angle - self.cut_off))
        self.outlet = vm.Port(vm.ideal_nozzle, 1e-4, lambda angle: vm.step(angle - np.pi))
        vm.connect(self.supply.port, self.inlet.a)
        vm.connect(self.exhaust.port, self.outlet.a)
        vm.connect(self.cylinder.port, self.inlet.b, self.outlet.b)
        vm.connect(self.shaft.flange, self.cylinder.flange, self.inlet.flange, self.outlet.flange)
        vm.connect(self.shaft.drive, self.brake.drive)

    def equations(self):
        yield vm.Output("power", self.brake.drive.torque * self.brake.speed, "W")


@pytest.fixture(scope="module")
def lump():
    return Case.from_component(Lump())


def test_each_parameter_has_its_dotted_name_and_takes_units(lump):
    assert lump.parameters == {"power": 200.0, "ambient": 300.0, "wall.conductance": 4.0}
    changed = lump.set({"power": "1 kW", "ambient": "20 degC"}).set({"wall.conductance": 10})
    assert changed.solve().outputs == {"temperature": pytest.approx(393.15)}
    assert changed.set({"power": None}).parameters["power"] == 200.0


def test_a_fixed_variable_frees_a_parameter(lump):
    held = lump.set({"fixed.temperature": "126.85 degC", "solver.free": ["power"]})
    assert held.solve().outputs["power"] == pytest.approx(400.0)
    slopes = held.sensitivities(["power"], ["fixed.temperature", "wall.conductance"])
    assert slopes.jacobian[0] == pytest.approx([4.0, 100.0])


def test_tolerances_add_up(lump):
    found = lump.sensitivities(tolerances={"power": "10%", "ambient": "3.6 degF"})
    assert found.spreads["temperature"].effects == pytest.approx({"power": 5.0, "ambient": 2.0})


def test_the_optimum_is_that_of_the_closed_form():
    case = Case.from_component(Priced())
    found = case.optimize(minimize="cost", variables={"wall.conductance": ("1 W/K", "0.05 kW/K")})
    assert found.design["wall.conductance"] == pytest.approx(math.sqrt(200 / 2), rel=1e-3)
    assert "wall.conductance" in found._repr_html_()
    assert "convergence" in report.figures(found)


def test_a_calibration_recovers_the_conductance(lump, tmp_path):
    bench = tmp_path / "bench.csv"
    bench.write_text("power [kW],temperature [K]\n0.1,320\n0.2,340\n0.3,360\n")
    fit = lump.calibrate(bench, ["wall.conductance"])
    assert fit.parameters["wall.conductance"] == pytest.approx(5.0)
    assert "Tables read" in report.write(fit, tmp_path).read_text("utf-8")


def test_an_export_has_the_value_and_the_slope(lump):
    function = lump.export(["temperature"], ["power"])
    assert (function([400.0])[0], function.jacobian([400.0])[0, 0]) == pytest.approx((400, 0.25))


def test_a_transient_follows_the_exponential(lump):
    step = {"time": "1 s", "path": "power", "value": "0.4 kW"}
    table = {"duration": "13.5 s", "step": [step], "tolerance": 1e-6}
    found = lump.set({"transient": table}).transient(wrt=["ambient"])
    assert found.outputs["temperature"] == pytest.approx(400 - 50 / math.e, rel=1e-4)
    assert found.sensitivities["temperature"]["ambient"] == pytest.approx(1)
    assert list(report.figures(found)) == ["history.temperature"]


def test_a_plant_of_parts_is_studied_by_its_own_names(tmp_path):
    class Rankine(vm.Component):
        def __init__(self):
            self.pump = vm.Pump("Water", efficiency=1.0, outlet_pressure=1e6, mass_flow=1.0)
            self.boiler = vm.Heater(outlet_temperature=600.0)
            self.turbine = vm.Expander(efficiency=1.0, outlet_pressure=1e5)
            self.condenser = vm.Cooler(subcooling=0.0)
            parts = self.pump, self.boiler, self.turbine, self.condenser
            for part, following in zip(parts, (*parts[1:], parts[0]), strict=True):
                vm.connect(part.outlet, following.inlet)

    def net_power(pressure):
        hot, cold = ("P", pressure, "T", 600, "Water"), ("P", 1e5, "Q", 0, "Water")
        return sum(
            PropsSI("H", *state) - PropsSI("H", "P", end, "S", PropsSI("S", *state), "Water")
            for state, end in ((hot, 1e5), (cold, pressure))
        )

    case = Case.from_component(Rankine())
    swept = case.sweep({"pump.outlet_pressure": ["10 bar", "20 bar"]}, out=tmp_path / "sweep")
    assert swept["net_power"] == pytest.approx([net_power(1e6), net_power(2e6)], rel=1e-5)
    held = case.set({"fixed.net_power": "1 MW", "solver.free": "pump.mass_flow"}).solve()
    assert held.outputs["pump.mass_flow"] == pytest.approx(1e6 / net_power(1e6), rel=1e-5)
    assert "turbine.efficiency" in report.write(held, tmp_path).read_text("utf-8")
    assert all(name.split(".")[0] in vars(Rankine()) for name in case.parameters)  # no knob
    assert Case.from_component(Rankine()).problem.system.fingerprints() == (
        case.problem.system.fingerprints()
    )


def test_a_sweep_resumes_only_with_the_same_model(lump, tmp_path):
    vary = {"power": ["0.1 kW", "0.3 kW"]}
    assert lump.sweep(vary, out=tmp_path)["temperature"] == pytest.approx([325, 375])
    assert Case.from_component(Lump()).sweep(vary, out=tmp_path).resumed == 2
    with pytest.raises(InputError, match="the model's equations"):
        Case.from_component(Lump(1 + 1e-9)).sweep(vary, out=tmp_path)
    with pytest.raises(InputError, match="ambient"):
        lump.set({"ambient": 290}).sweep(vary, out=tmp_path)


def test_a_result_saves_and_opens_but_its_case_is_no_file(lump, tmp_path):
    result = lump.set({"power": "0.4 kW"}).solve()
    saved = vanecycle.read_result(result.save(tmp_path))
    assert (saved.title, saved.inputs["power"], saved.units["temperature"]) == ("Lump", 400, "K")
    assert saved.outputs == result.outputs == pickle.loads(pickle.dumps(result)).outputs
    with pytest.raises(InputError, match="Lump is made of Python components"):
        lump.save(tmp_path / "lump.toml")
    assert not (tmp_path / "lump.toml").exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"wall.conductanse": 1}, "Lump: .*wall.conductanse.*wall.conductance"),
        ({"wall": {"conductance": 1}}, "by its dotted name"),
        ({"power": "3 kg"}, "Lump: power = 3 kg has the wrong kind of unit"),
        ({"power": math.nan}, "power = nan W is not a finite number"),
        ({"temperature": 400}, "temperature"),
        ({"fixed.temperature": 400}, "solver.free frees 0"),
    ],
)
def test_a_bad_setting_is_refused_by_its_name(lump, changes, message):
    with pytest.raises(InputError, match=message):
        lump.set(changes)


def test_a_class_is_no_root():
    with pytest.raises(ModelError, match="an instance of a Component"):
        Case.from_component(Lump)


def test_parameters_may_be_named_like_tables_or_differ_in_case_alone():
    class Odd(vm.Component):
        def __init__(self):
            self.size, self.T, self.t = vm.Parameter(1.0), vm.Parameter(2.0), vm.Parameter(3.0)
            self.running, self.x = Knob(1.0), vm.Variable(guess=1.0)

        def equations(self):
            yield "x", self.x, self.running * (100 * self.size + 10 * self.T + self.t)

    case = Case.from_component(Odd()).set({"size": 4, "t": 6, "T": 5})
    assert case.solve().outputs["x"] == pytest.approx(456)
    assert list(case.sensitivities().parameters) == ["size", "T", "t"]


def test_a_case_and_its_components_leave_each_other_alone():
    scope = {"__name__": "__main__", "Lump": Lump, "vm": vm, "GAIN": 2}
    source = "class Mine(Lump):\n def equations(self):\n  yield from super().equations()\n"
    exec(f"{source}  yield vm.Output('scaled', GAIN * self.temperature)", scope)
    root = scope["Mine"]()
    first = Case.from_component(root)
    scope["GAIN"], root.wall = 3, Wall(2)
    held = first.set({"fixed.scaled": 800, "solver.free": "power"})  # builds a second model
    assert held.solve().outputs["power"] == pytest.approx(400)
    assert vm.Model(root).solve()["scaled"] == pytest.approx(3 * (300 + math.sqrt(50)))


def test_a_root_that_cannot_be_pickled_serves_one_process():
    root = Lump()
    root.lock = threading.Lock()
    case, vary = Case.from_component(root), {"power": [100.0, 300.0]}
    assert case.sweep(vary, workers=1)["temperature"] == pytest.approx([325, 375])
    with pytest.raises(InputError, match="Lump cannot be sent .* workers=1"):
        case.sweep(vary, workers=2)


@pytest.mark.parametrize("name", ["R245fa", "Water"])
def test_a_real_fluid_survives_the_copy(name):
    class Tank(vm.Component):
        def __init__(self):
            self.tank = vm.Reservoir(vm.fluid(name), 1e5, 400.0)

    outputs = Case.from_component(Tank()).set({"tank.pressure": "2 bar"}).solve().outputs
    (density,) = (value for output, value in outputs.items() if output.endswith(".density"))
    assert density == pytest.approx(PropsSI("D", "P", 2e5, "T", 400, name))


def test_a_machine_of_ones_own_has_its_indicator_diagram(tmp_path):
    result = Case.from_component(Engine()).set({"cut_off": "100 deg"}).solve()
    alone = vm.Model(Engine()).solve({"cut_off": math.radians(100)})
    assert result.outputs["power"] == pytest.approx(alone["power"], rel=1e-9)
    volume, pressure = result.figures()["pv"].axes[0].lines[0].get_data()
    work = np.trapezoid(pressure * 1e3, volume * 1e-6)
    assert work * 100 / math.tau == pytest.approx(result.outputs["power"], rel=1e-2)
    assert "cut_off" in report.write(result, tmp_path).read_text("utf-8")
    traces = vanecycle.read_result(result.save(tmp_path)).traces
    assert traces["cylinder.pressure"] == pytest.approx(result.traces["cylinder.pressure"])


class Crank(vm.Component):
    """A shaft with no chamber."""

    def __init__(self):
        self.shaft, self.brake, self.lift = vm.Shaft(), vm.Dynamometer(10.0), vm.Variable("m")
        self.flange, self.throw = vm.Flange(), vm.Parameter(0.02, "m")
        self.flow = vm.Variable(guess=0.0)
        vm.connect(self.shaft.flange, self.flange)
        vm.connect(self.shaft.drive, self.brake.drive)

    def equations(self):
        yield "lift", self.lift, self.throw * ca.sin(self.flange.angle)
        yield "lag", vm.der(self.flow), self.lift - self.flow
        yield "torque", self.flange.torque, 0


def test_each_of_several_shafts_is_drawn_along_its_own_angle(tmp_path):
    class Works(vm.Component):
        def __init__(self):
            self.engines, self.crank = [Engine(), Engine(speed=300.0)], Crank()

    result = Case.from_component(Works()).solve()
    figures = result.figures()
    for key, number, speed in (("pv", 0, 100), ("pv.engines.1", 1, 300)):
        volume, pressure = figures[key].axes[0].lines[0].get_data()
        power = np.trapezoid(pressure * 1e3, volume * 1e-6) * speed / math.tau
        assert power == pytest.approx(result.outputs[f"engines.{number}.power"], rel=1e-2)
    angle, lift = figures["trace.crank.lift"].axes[0].lines[0].get_data()
    assert lift == pytest.approx(20 * np.sin(np.radians(angle)), abs=1e-9)
    assert report.write(result, tmp_path).is_file()


SCRIPT = """
import sys
import casadi as ca
import vanecycle
from vanecycle import modelling as vm

OFFSET = 1.0

class Root(vm.Component):
    def __init__(self):
        self.area, self.side = vm.Parameter(1.0, "m^2"), vm.Variable("m", guess=1.0)
        self.law = lambda side: ca.power(side - OFFSET, 3) - self.area**1.5

    def equations(self):
        yield "shape", self.law(self.side + OFFSET), 0

case, areas = vanecycle.Case.from_component(Root()), {"area": [1.0, 4.0, 9.0, 16.0]}
if sys.argv[1] == "dask":
    from distributed import LocalCluster

    with LocalCluster(n_workers=0, dashboard_address=None, host="127.0.0.1") as cluster:
        import subprocess
        words = "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--no-nanny"
        words += "--nthreads=1", "--no-dashboard", "--host=127.0.0.1"
        with subprocess.Popen([sys.executable, *words]) as worker:
            try:
                found = case.sweep(areas, cluster=cluster.scheduler_address, out="out")
            finally:
                worker.kill()
else:
    found = case.sweep(areas, workers=2, out="out")
print(found.resumed, *found["side"].round(6))
"""


@pytest.mark.slow
@pytest.mark.parametrize("where", ["workers", "dask"])
def test_classes_and_lambdas_of_a_script_reach_other_processes(where, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    for resumed, place in ((0, where), (4, "workers")):
        words = sys.executable, "script.py", place
        printed = subprocess.check_output(words, cwd=tmp_path, text=True)
        assert printed.split() == [str(resumed), "1.0", "2.0", "3.0", "4.0"]
