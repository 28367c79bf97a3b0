"""The modelling language, as a user of the public interface meets it."""

import math

import casadi as ca
import numpy as np
import pytest

from vanecycle import InputError, ModelError, SolveError
from vanecycle.modelling import (
    Chamber,
    Component,
    Dynamometer,
    Flange,
    FluidPort,
    HeatPort,
    IdealGas,
    Limit,
    Model,
    Output,
    Parameter,
    Reservoir,
    Restriction,
    Shaft,
    Sink,
    Variable,
    Vessel,
    connect,
    der,
    ideal_nozzle,
    least,
    mean,
    step,
    time,
)
from vanecycle.solvers.periodic.iteration import converge
from vanecycle.solvers.periodic.mesh import RADAU, Mesh, Profiles

AIR = IdealGas(1005.0, 718.0)


class Conductor(Component):
    def __init__(self, conductance):
        self.a, self.b, self.conductance = HeatPort(), HeatPort(), Parameter(conductance, "W/K")

    def equations(self):
        drop = self.a.temperature - self.b.temperature
        yield "law", self.a.heat_flow, self.conductance * drop
        yield "energy", self.a.heat_flow + self.b.heat_flow, 0


class Held(Component):
    def __init__(self, temperature):
        self.port, self.temperature = HeatPort(), Parameter(temperature, "K")

    def equations(self):
        yield "held", self.port.temperature, self.temperature


class Lump(Component):
    def __init__(self):
        self.port, self.capacity = HeatPort(), Parameter(50.0, "J/K")
        self.temperature = Variable("K", guess=400.0)

    def equations(self):
        yield "energy", self.capacity * der(self.temperature), self.port.heat_flow
        yield "surface", self.port.temperature, self.temperature


class Layers(Component):
    """Two conductors in series, whose outer ends it shows as its own."""

    def __init__(self):
        self.layers = [Conductor(2.0), Conductor(6.0)]
        self.a, self.b = self.layers[0].a, self.layers[1].b
        connect(self.layers[0].b, self.layers[1].a)


class Wall(Component):
    def __init__(self, hot=None):
        self.hot, self.wall, self.cold = hot or Held(400.0), Layers(), Held(300.0)
        connect(self.hot.port, self.wall.a)
        connect(self.wall.b, self.cold.port)

    def equations(self):
        yield Output("heat", self.wall.a.heat_flow, "W")


@pytest.mark.parametrize("mode", ["forward", "adjoint"])
def test_conductors_in_series_follow_the_closed_form(mode):
    solution = Model(Wall()).solve()
    assert solution["heat"] == pytest.approx(100 * 2 * 6 / 8)
    assert solution["wall.layers.0.b.temperature"] == pytest.approx(325)
    found = solution.sensitivities(["heat"], ["wall.layers.0.conductance", "hot.temperature"], mode)
    assert list(found["heat"].values()) == pytest.approx([100 * 36 / 64, 1.5])


def test_a_parameter_is_found_for_a_fixed_output():
    solution = Model(Wall(), fix={"heat": 300.0}, free=["hot.temperature"]).solve()
    assert solution["hot.temperature"] == pytest.approx(500)
    assert solution.jacobian(["hot.temperature"], ["fixed.heat"]) == pytest.approx(1 / 1.5)


def test_too_many_equations_are_named():
    with pytest.raises(ModelError, match=r"1 too many.*fixed\.heat.*hot\.held"):
        Model(Wall(), fix={"heat": 300.0})


def test_too_few_equations_name_the_undetermined_variables():
    with pytest.raises(ModelError, match=r"1 too few equations for hot\.temperature"):
        Model(Wall(), free=["hot.temperature"])


def test_a_square_model_can_still_be_ill_posed():
    class Lopsided(Component):
        def __init__(self):
            self.x, self.y, self.z = Variable(), Variable(), Variable()

        def equations(self):
            yield "one", self.x, 1
            yield "two", self.x**2, 1
            yield "sum", self.y + self.z, 0

    with pytest.raises(ModelError, match="equations one, two, on x.*too few equations for y, z"):
        Model(Lopsided())


def test_an_unnamed_symbol_and_a_wrong_connection_are_explained():
    class Careless(Component):
        def equations(self):
            yield "law", Variable(), 1

    with pytest.raises(ModelError, match="law uses a variable that has no name"):
        Model(Careless())
    with pytest.raises(ModelError, match="HeatPort and Flange"):
        connect(HeatPort(), Flange())


def test_symbols_stay_apart_when_an_expression_cancels_to_one():
    class Cancelling(Component):
        def __init__(self):
            self.a, self.b, self.c = Parameter(2), Parameter(3), Parameter(5)

        def equations(self):
            yield Output("first", ca.sin(self.a) * self.b / ca.sin(self.a))
            yield Output("second", ca.sin(self.a) * self.c / ca.sin(self.a))

    solution = Model(Cancelling()).solve()
    assert (solution["first"], solution["second"]) == pytest.approx((3, 5))


def test_an_equation_with_no_root_is_named():
    class Rootless(Component):
        def __init__(self):
            self.x = Variable(guess=1.0)

        def equations(self):
            yield "square", self.x**2, -1

    with pytest.raises(SolveError, match="would not close: square"):
        Model(Rootless()).solve()


def test_a_limit_refuses_a_design_but_is_a_margin_to_an_optimiser():
    class Limited(Wall):
        def equations(self):
            heat = self.wall.a.heat_flow
            yield Limit("rating", 1 - heat / 100, "passes {heat:.0f} W.", {"heat": heat})
            yield Limit("order", self.hot.temperature - self.cold.temperature, "is upside down.")

    model = Model(Limited())
    with pytest.raises(SolveError, match="passes 150 W"):
        model.solve()
    with pytest.raises(InputError, match="upside down"):
        model.solve({"hot.temperature": 200.0})
    solution = model.solve(strict=False)
    assert solution.margins["rating"] == pytest.approx(-0.5)
    assert solution.jacobian(["rating"], ["hot.temperature"]) == pytest.approx(-0.015)


@pytest.mark.parametrize("mode", ["forward", "adjoint"])
def test_a_lump_cools_exponentially(mode):
    times = np.linspace(0, 40, 5)
    path = Model(Wall(Lump())).simulate(times, initial={"hot.temperature": 380.0})
    assert path["hot.temperature"] == pytest.approx(300 + 80 * np.exp(-1.5 * times / 50), rel=1e-6)
    found = path.sensitivities(["hot.temperature"], ["hot.capacity"], mode)["hot.temperature"]
    assert found["hot.capacity"] == pytest.approx(80 * math.exp(-1.2) * 1.2 / 50, rel=1e-4)


def test_the_derivative_of_a_known_motion_needs_no_state():
    class Driven(Component):
        def __init__(self):
            self.position, self.work = Variable("m"), Variable("J", guess=0.0)

        def equations(self):
            yield "motion", self.position, ca.sin(time())
            yield "damper", der(self.work), der(self.position) ** 2

    assert Model(Driven()).simulate([0, math.pi])["work"][-1] == pytest.approx(math.pi / 2, 1e-5)


def test_a_choked_vessel_empties_along_its_isentrope():
    class Blowdown(Component):
        def __init__(self):
            self.tank, self.outside = Vessel(AIR, 0.01), Reservoir(AIR, 1e5, 300.0)
            self.hole = Restriction(ideal_nozzle, 1e-6)
            connect(self.tank.port, self.hole.a)
            connect(self.hole.b, self.outside.port)

    initial = {"tank.pressure": 2e6, "tank.temperature": 400.0}
    path = Model(Blowdown()).simulate([0, 30], initial=initial)
    k = 1005 / 718
    rate = 1e-6 / 0.01 * math.sqrt(k * 287 * 400) * (2 / (k + 1)) ** ((k + 1) / (2 * k - 2))
    expected = 2e6 * (1 + (k - 1) / 2 * rate * 30) ** (-2 * k / (k - 1))
    assert path["tank.pressure"][-1] == pytest.approx(expected, rel=1e-5)


class Source(Component):
    def __init__(self, flow, enthalpy):
        self.port, self.flow, self.enthalpy = FluidPort(), Parameter(flow), Parameter(enthalpy)

    def equations(self):
        yield "flow", self.port.mass_flow, -self.flow
        yield "enthalpy", self.port.outflow, self.enthalpy


def test_streams_mix_by_their_flows_whichever_way_they_run():
    class Tee(Component):
        def __init__(self):
            self.cold, self.hot, self.drain = Source(1, 1e5), Source(3, 5e5), Sink(1e5)
            connect(self.cold.port, self.hot.port, self.drain.port)

    model = Model(Tee())
    assert model.solve()["drain.port.enthalpy_flow"] == pytest.approx(1e5 + 15e5)
    reversed_flow = model.solve({"cold.flow": -1.0})
    assert reversed_flow["cold.port.enthalpy_flow"] == pytest.approx(5e5)
    assert reversed_flow["drain.port.enthalpy_flow"] == pytest.approx(10e5)


class Lag(Component):
    """A first-order lag behind a signal that is 1 until `edge` and then 0."""

    def __init__(self, signal=None):
        self.shaft, self.load = Shaft(), Dynamometer(2.0)
        self.edge, self.x, self.signal = Parameter(2.5, "rad"), Variable(guess=0.5), signal
        connect(self.shaft.drive, self.load.drive)

    def equations(self):
        angle = self.shaft.flange.angle
        signal = self.signal(angle) if self.signal else 1 - step(angle - self.edge)
        yield "lag", der(self.x), signal - self.x
        yield Output("square", mean(self.x**2))
        yield Output("average", mean(self.x))
        yield Output("lowest", least(self.x))


def test_a_lag_behind_a_square_wave_has_the_closed_form_and_its_gradient_by_the_edge():
    solution = Model(Lag()).solve(tolerance=1e-8)
    lowest = (math.exp(2.5 / 2) - 1) / (math.exp(math.pi) - 1)
    assert solution["average"] == pytest.approx(2.5 / (2 * math.pi), rel=1e-9)
    assert solution["lowest"] == pytest.approx(lowest, rel=1e-7)
    expected = [1 / (2 * math.pi), math.exp(2.5 / 2) / 2 / (math.exp(math.pi) - 1)]
    for mode in ("forward", "adjoint"):
        found = solution.jacobian(["average", "lowest"], ["edge"], mode)[:, 0]
        assert found == pytest.approx(expected, rel=1e-6)


def test_a_freed_edge_takes_its_mesh_point_along():
    solution = Model(Lag(), fix={"average": 0.8}, free=["edge"]).solve()
    assert solution["edge"] == pytest.approx(0.8 * 2 * math.pi, rel=1e-8)


def test_radau_converges_at_fifth_order():
    solution = Model(Lag(lambda angle: ca.sin(3 * angle))).solve()
    periodic, errors = solution.solver.periodic, []
    (profile,) = solution.periodic.profiles
    for density in (1, 2):
        mesh = Mesh.graded(profile.mesh.events, profile.edges, RADAU, density)
        (finer,) = converge(periodic.model, Profiles([profile.on(mesh)]), 1e-13).profiles
        errors.append((len(mesh), abs(finer.nodes[-1, 0] + 6 / 37)))  # x = (sin - 6 cos)/37
    order = math.log(errors[0][1] / errors[1][1]) / math.log(errors[1][0] / errors[0][0])
    assert order == pytest.approx(5, abs=0.4)


def test_a_quantity_that_varies_over_a_turn_cannot_be_fixed():
    with pytest.raises(ModelError, match="Only averaged quantities can be fixed"):
        Model(Lag(), fix={"x": 0.8}, free=["edge"])


def test_an_almost_closed_chamber_follows_its_isentrope():
    class Spring(Component):
        def __init__(self):
            self.shaft, self.load = Shaft(), Dynamometer(100.0)
            self.chamber = Chamber(AIR, lambda angle: 1e-4 * (2 - ca.cos(angle)))
            self.outside, self.leak = Reservoir(AIR, 1e5, 300.0), Restriction(ideal_nozzle, 1e-9)
            connect(self.shaft.drive, self.load.drive)
            connect(self.shaft.flange, self.chamber.flange)
            connect(self.outside.port, self.leak.a)
            connect(self.leak.b, self.chamber.port)

    traces = Model(Spring()).solve().traces
    invariant = traces["chamber.pressure"] * traces["chamber.volume"] ** (1005 / 718)
    assert np.ptp(traces["chamber.pressure"]) > 1e5
    assert invariant == pytest.approx(invariant[0], rel=1e-4)
    assert traces["angle"][[0, -1]] == pytest.approx([0, 2 * math.pi])


def test_a_part_that_is_called_body_keeps_its_name():
    root = Component()
    root.body = Reservoir(IdealGas(1005.0, 718.0), 1e5, 300.0)
    assert Model(root).solve()["body.state.density"] == pytest.approx(1e5 / 287 / 300)
