"""A plant's case as a network of TESPy's, for the parts and keys of the layouts that are raced."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from tespy import components
from tespy.connections import Connection
from tespy.networks import Network

from vanecycle.solvers.errors import SolveError
from vanecycle.systems.plant.paths import stops
from vanecycle.systems.problem import Problem

_PARTS = {
    "source": components.Source,
    "sink": components.Sink,
    "pump": components.Pump,
    "compressor": components.Compressor,
    "expander": components.Turbine,
    "heater": components.SimpleHeatExchanger,
    "cooler": components.SimpleHeatExchanger,
    "exchanger": components.HeatExchanger,
    "valve": components.Valve,
    "mixer": components.Merge,
    "separator": components.DropletSeparator,
}
_NO_DROP = {"heater": {"dp": 0}, "cooler": {"dp": 0}, "exchanger": {"dp1": 0, "dp2": 0}}
_OF_PART = {
    "efficiency": "eta_s",
    "power": "P",
    "duty": "Q",
    "hot_end_difference": "ttd_u",
    "cold_end_difference": "ttd_l",
}
_OF_OUTLET = {
    "mass_flow": "m",
    "pressure": "p",
    "temperature": "T",
    "quality": "x",
    "saturation_temperature": "T_dew",
    "superheat": "td_dew",
    "subcooling": "td_bubble",
}
_GIVING = "expander", "cooler", "exchanger"  # TESPy counts their power or duty as negative

End = tuple[Any, str]  # a component, and one of its ports


class Rival:
    """TESPy's network for a plant, which is set and read by the plant's own dotted paths, in SI."""

    def __init__(self, problem: Problem) -> None:
        plant: Any = problem.system
        self._kinds = {name: table.type for name, table in plant.part_tables.items()}
        self._parts = {
            name: _PARTS[kind](name, **_NO_DROP.get(kind, {})) for name, kind in self._kinds.items()
        }
        self._network, self._outlets = Network(iterinfo=False), dict[str, Any]()
        for name, circuit in plant.circuits:
            self._wire(name, circuit)
        for path, value in problem.parameters.items():
            self.set(path, value)

    def _wire(self, label: str, circuit: Any) -> None:
        """TESPy needs a component wherever flows divide or meet, and one to close a loop."""
        joints = [pair for names in stops(circuit.path) for pair in pairwise(names)]
        fed, feeding = defaultdict(list), defaultdict(list)
        for before, after in joints:
            fed[before].append(after)
            feeding[after].append(before)
        starts, ends = {}, {}
        for before, targets in fed.items():
            starts[before] = [self._port(before, "out")]
            if len(targets) > 1:
                splitter = components.Splitter(f"after {before}", num_out=len(targets))
                self._outlets[before] = self._join(starts[before][0], (splitter, "in1"))
                starts[before] = [(splitter, port) for port in splitter.outlets()]
        for after, sources in feeding.items():
            ends[after] = [self._port(after, "in")]
            if self._kinds.get(after) == "mixer":
                self._parts[after].set_attr(num_in=len(sources))
                ends[after] = [(self._parts[after], port) for port in self._parts[after].inlets()]
            elif len(sources) > 1:
                merge = components.Merge(f"before {after}", num_in=len(sources))
                self._join((merge, "out1"), ends[after][0])
                ends[after] = [(merge, port) for port in merge.inlets()]
        if all(self._kinds.get(name) != "source" for name in fed):
            closer, first = components.CycleCloser(f"closing {label}"), joints[0][1]
            self._join((closer, "out1"), ends[first][0])
            ends[first][0] = closer, "in1"
        for before, after in joints:
            connection = self._join(starts[before].pop(0), ends[after].pop(0))
            self._outlets.setdefault(before, connection)
        self._outlets[joints[0][0]].set_attr(fluid={circuit.fluid: 1})

    def _port(self, name: str, way: str) -> End:
        own, _, branch = name.partition(".")
        return self._parts[own], f"{way}{2 if branch in ('cold', 'vapour') else 1}"

    def _join(self, outlet: End, inlet: End) -> Any:
        self._network.add_conns(connection := Connection(*outlet, *inlet))
        return connection

    def _place(self, path: str) -> tuple[Any, str, int]:
        """The component or connection that holds a key, its name there, and its sign."""
        name, _, key = path.rpartition(".")
        if key not in _OF_PART:
            return self._outlets[name], _OF_OUTLET[key.removeprefix("outlet_")], 1
        gives = key in ("power", "duty") and self._kinds[name] in _GIVING
        return self._parts[name], _OF_PART[key], -1 if gives else 1

    def set(self, path: str, value: float) -> None:
        holder, key, sign = self._place(path)
        holder.set_attr(**{key: sign * value})

    def solve(self) -> None:
        """Solve from the last solution, if there is one."""
        self._network.solve("design", print_results=False)
        if not self._network.converged:
            raise SolveError("TESPy did not converge.")

    def exported(self) -> dict[str, Any]:
        """As `Network.from_json` takes it, with no solution to start from if it has had none."""
        return self._network.export()

    def answers(self) -> dict[str, float]:
        """Every power and duty."""
        paths = [
            f"{name}.{key}"
            for name, part in self._parts.items()
            for key in ("power", "duty")
            if hasattr(part, _OF_PART[key])
        ]
        places = zip(paths, map(self._place, paths), strict=True)
        return {path: sign * getattr(part, key).val_SI for path, (part, key, sign) in places}
