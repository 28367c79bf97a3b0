"""Our machines as parts that Python builds from the keys of `[machine]`, in SI."""

from collections.abc import Mapping
from typing import Any, ClassVar, TypeVar

from pydantic import ValidationError

from vanecycle.components.language import Parameter
from vanecycle.solvers.errors import InputError
from vanecycle.systems.description import (
    Leaf,
    Section,
    Table,
    TableFile,
    map_parameters,
    unit_of,
)
from vanecycle.systems.fluid import TransportSection
from vanecycle.systems.machines import machine_type
from vanecycle.systems.plant.machine import MachinePart

S = TypeVar("S", bound=Section)


class KeyedMachine(MachinePart):
    """Each number of its keys becomes a parameter of the key's name, such as `inlet.end`."""

    machine: ClassVar[str]

    def __init__(self, fluid: Any = None, **keys: Any) -> None:
        """`keys` are those of `[machine]`, its `physics` and `transport`, and a passage's."""
        kind, conditions = machine_type(self.machine), {k: keys.pop(k, None) for k in self.keys}
        physics = self._described(kind.physics_type, keys.pop("physics", {}), "physics.")
        transport = keys.pop("transport", None)
        transport = transport and self._described(TransportSection, transport, "transport.")
        machine = self._described(kind, {"type": self.machine, **keys}, "")
        machine[0].check(physics[0])
        super().__init__(machine[1], physics[1], transport and transport[1], fluid, **conditions)

    def _described(self, kind: type[S], keys: Mapping[str, Any], prefix: str) -> tuple[S, S]:
        """The section in numbers, and in symbols."""
        shared: dict[str, Parameter] = {}

        def plain(value: Any, path: str) -> Any:
            if isinstance(value, Mapping):
                return {key: plain(item, f"{path}{key}.") for key, item in value.items()}
            if isinstance(value, list | tuple):
                return [plain(item, f"{path}{index}.") for index, item in enumerate(value)]
            return (
                shared.setdefault(path[:-1], value).value if isinstance(value, Parameter) else value
            )

        def symbol(leaf: Leaf) -> Parameter:
            unit = unit_of(leaf.field)
            own = Parameter(leaf.value, unit.symbol if unit else "")
            return vars(self).setdefault(prefix + leaf.path, shared.get(leaf.path, own))

        values = plain(keys, "")
        for name, field in kind.model_fields.items():
            if name in keys and any(isinstance(mark, TableFile) for mark in field.metadata):
                columns = tuple((key, tuple(map(float, item))) for key, item in keys[name].items())
                values[name] = Table(name, tuple(range(1, len(columns[0][1]) + 1)), columns)
        try:
            section = kind.model_validate(values)
        except ValidationError as error:
            fault = error.errors()[0]
            key = prefix + ".".join(map(str, fault["loc"]))
            raise InputError(f"of a {type(self).__name__}: {fault['msg']}.", key) from None
        return section, map_parameters(section, symbol)


class VaneExpander(KeyedMachine):
    """A sliding-vane expander, resolved by angle. Its keys are those of `type = "vane"`."""

    machine = "vane"


class PistonExpander(KeyedMachine):
    """A piston expander, resolved by angle. Its keys are those of `type = "piston"`."""

    machine = "piston"


class ScrollExpander(KeyedMachine):
    """A scroll expander, resolved by angle. Its keys are those of `type = "scroll"`."""

    machine = "scroll"


class ScrewExpander(KeyedMachine):
    """A twin-screw expander, resolved by angle. Its keys are those of `type = "screw"`."""

    machine = "screw"


class SpoolExpander(KeyedMachine):
    """A spool expander, resolved by angle. Its keys are those of `type = "spool"`."""

    machine = "spool"


class TabulatedExpander(KeyedMachine):
    """An expander given by a `table` of columns. Its keys are those of `type = "tabulated"`."""

    machine = "tabulated"


class RadialTurbine(KeyedMachine):
    """A radial inflow turbine, by its mean line. Its keys are those of `type = "radial"`."""

    machine = "radial"


class LemortExpander(KeyedMachine):
    """Lemort's semi-empirical expander. Its keys are those of `type = "lemort"`."""

    machine = "lemort"
