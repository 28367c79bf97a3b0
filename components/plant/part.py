"""The base of every part of a plant: its conditions, its laws and what it reports."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, NamedTuple

import casadi as ca

from vanecycle.components.language import (
    Component,
    Coupling,
    Equations,
    Expr,
    FluidPort,
    HeatPort,
    Output,
    parameter,
)
from vanecycle.components.plant.kit import Expectation, Kit, Law, Point, Stated
from vanecycle.solvers.errors import ModelError, require_known

KELVINS = 20.0  # a difference of temperature that the initialiser counts as large
# The SI unit of every key that a part may be given.
UNITS = {
    **dict.fromkeys(("pressure", "inlet_pressure", "outlet_pressure", "pressure_drop"), "Pa"),
    **dict.fromkeys(("temperature", "inlet_temperature", "outlet_temperature"), "K"),
    **dict.fromkeys(("saturation_temperature", "wall_temperature", "superheat", "subcooling"), "K"),
    **dict.fromkeys(("pinch", "cold_end_difference", "hot_end_difference"), "K"),
    **dict.fromkeys(("quality", "outlet_quality", "efficiency", "effectiveness"), ""),
    **dict.fromkeys(("duty", "power", "heat", "net_power"), "W"),
    **dict.fromkeys(("mass_flow", "burn_rate"), "kg/s"),
    "conductance": "W/K",
    "area": "m^2",
    "speed": "rad/s",
}

_EXTENSIVE = {key for key, unit in UNITS.items() if unit in ("W", "kg/s", "W/K", "m^2")}

Laws = Iterator[Law]
Expectations = Iterator[Expectation]


class Quantity(NamedTuple):
    """A key of a part. Given, it is a condition; left out, an output."""

    value: Callable[[], Expr]
    meaning: str
    continued: Callable[[], Expr] | None = None  # as for an `Output`


class Part(Component):
    """A component that learns its fluid, and its unknowns, once the whole plant is connected.

    Each of its `keys` that is given becomes a parameter and one condition.
    """

    kind: ClassVar[str]  # its type in a case file
    keys: ClassVar[tuple[str, ...]] = ()
    _assembly = "vanecycle.components.plant.network:Network"
    isobaric = True  # all its ports have one pressure
    lowers_pressure = False  # that is what it is for
    compresses = False  # it is there to raise the pressure of a gas
    holds_charge = False  # it holds whatever of a closed circuit's fluid is not elsewhere
    sets_subcooling = False  # it is asked to, by that charge
    is_resolved = False  # it is a machine whose flow and work only its own model can tell
    needs_speed = False  # of its shaft
    takes_the_rest = False  # of the power on its shaft
    states_its_flow = False  # an equation of its own gives the torque or heat at its link

    def __init__(self, fluid: Any = None, **conditions: Expr | None) -> None:
        """Any one part of a circuit names its `fluid`, by name or as an object."""
        given = {key: value for key, value in conditions.items() if value is not None}
        try:
            require_known(given, self.keys, f"{type(self).__name__} key")
        except ValueError as error:
            raise ModelError(str(error)) from None
        self._fluid, self._given = fluid, {k: parameter(v, UNITS[k]) for k, v in given.items()}
        vars(self).update(self._given)
        # How a case calls its keys, if not by the part's own name. Then the rest are not shown.
        self._labels: Mapping[str, str] | None = None
        self._path = ""
        self._kit: Kit
        self._nodes: dict[FluidPort, Any] = {}  # `wiring` gives each port its `Node`,
        self._buses: dict[Coupling | HeatPort, Any] = {}  # and each link its `Bus`

    def label(self, key: str) -> str | None:
        """The name under which the user gives this key, if there is one."""
        return self.name(key) if self._labels is None else self._labels.get(key)

    def name(self, key: str) -> str:
        return f"{self._path}.{key}" if self._path else key

    @property
    def title(self) -> str:
        """What messages call it."""
        return self._path

    def reworded(self, message: str) -> str:
        """A message of a component that it holds, with the keys as the user gives them."""
        return message

    @property
    def sets_size(self) -> bool:
        """Whether anything that it is given depends on how much flows."""
        return not _EXTENSIVE.isdisjoint(self._given)

    @property
    def finds_subcooling(self) -> bool:
        """Whether the charge settles the state of the liquid that enters it."""
        return False

    @property
    def stores(self) -> bool:
        """Whether it stores heat, fluid or motion in a transient."""
        return False

    def called(self, **labels: str) -> Any:
        """Itself, with only these of its keys offered to the user, and under these names."""
        self._labels = labels
        return self

    def _hand_over(self, new: Any, name: str) -> None:
        told = "_fluid", "_labels", "fault", "named_side", "film", "stated", "heated"
        for key in told if isinstance(new, Part) else ():
            if key in vars(self) and vars(new).get(key) is None:
                vars(new)[key] = vars(self)[key]

    def inlets(self) -> list[FluidPort]:
        return []

    def outlets(self) -> list[FluidPort]:
        return []

    def links(self) -> list[Coupling | HeatPort]:
        """The connectors by which it may share a shaft or a wall."""
        return []

    def prepare(self) -> None:
        """Make what needs the fluid, but neither kit. A check of the wiring alone skips it."""

    def furnish(self, kit: Kit) -> None:
        """Make its flows, and the states that leave it."""

    def complete(self, kit: Kit) -> None:
        """Make what needs the states that enter it, too."""

    def stream(self, port: FluidPort) -> tuple[Expr, Point]:
        """The flow through one of its ports, and the state in which that flow passes it."""
        raise NotImplementedError

    def stated_phase(self) -> Stated:
        """What is known of the phase that leaves it."""
        return None

    def gives(self) -> Expr | None:
        """The power that it gives to its shaft or wall; None if it takes whatever is left."""
        return self.shaft_power()

    def boundary(self) -> list[Expr]:
        """The unknowns on which a resolved machine's own model depends."""
        return []

    def quantities(self) -> dict[str, Quantity]:
        return {}

    def laws(self) -> Laws:
        """Those that hold whatever is given."""
        yield from ()

    def expectations(self) -> Expectations:
        yield from ()

    def limits(self) -> Equations:
        """Its limits, and whatever else only the exact model needs."""
        yield from ()

    def condition(self, key: str, wanted: Expr) -> Law:
        """The law by which the quantity `key` has the value `wanted`."""
        value, unit = self.quantities()[key].value(), UNITS[key]
        if unit == "K":
            return Law(key, value, wanted, KELVINS)
        if unit == "Pa":
            return Law(key, ca.log(value), ca.log(wanted), 0.3)
        if unit == "":
            return Law(key, value, wanted, 0.2)
        return Law(key, value, wanted, 0.01 * ca.fabs(wanted) + 1e-12, wide=True)

    def all_laws(self) -> Laws:
        yield from self.laws()
        known = self.quantities()
        for key, wanted in self._given.items():
            if key not in known:
                raise ModelError(self.why_not(key), self.label(key) or self.name(key))
            yield self.condition(key, wanted)._replace(key=self.label(key) or "")

    def why_not(self, key: str) -> str:
        """Why a key that was given means nothing in this plant. It follows the key's name."""
        return "has no meaning, as this circuit's fluid never boils. Give a temperature."

    # The exergy balance: what is supplied is destroyed, delivered as work, or passed on.
    def shaft_power(self) -> Expr:
        """What it gives to its shaft, or straight to the outside."""
        return 0.0

    def heat_supplied(self) -> Expr:
        """What it takes from outside the plant; negative if it gives heat off."""
        return 0.0

    def heat_passed(self) -> Expr:
        """From one circuit to another."""
        return 0.0

    def storing(self, ambient: Expr) -> Expr:
        """The rate at which it `stores` exergy; with an `ambient` of 0 K, energy."""
        raise NotImplementedError

    def exergy_supplied(self, ambient: Expr) -> Expr | None:
        """What heat brings it from outside the plant; negative if heat takes exergy out."""
        return None

    def exergy_destroyed(self, ambient: Expr) -> Expr | None:
        return None

    def output(self, key: str, name: str, shown: bool = False) -> Output:
        value, meaning, continued = self.quantities()[key]
        return Output(name, value(), UNITS[key], meaning, shown, continued and continued())

    def equations(self) -> Equations:
        for law in self.all_laws():
            yield law.name, law.left, law.right
        for key in self.quantities():
            left_out = key not in self._given or key == "pinch"
            if self._labels is None and left_out and self.label(key):
                yield self.output(key, key, shown=True)
        yield from self.limits()
