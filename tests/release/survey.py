"""What the installed vanecycle offers to its users, found through public names alone.

Each survey maps a subject to a list of facts. `record.py` stores those of a release, and
`test_interface.py` requires each list to be there still, in its order.
"""

import contextlib
import inspect
import io
import json
import re
from importlib.metadata import entry_points
from pathlib import Path

import vanecycle
from vanecycle import modelling, report

EXAMPLES = (
    *("vane-air-1500", "robertson", "piston", "scroll", "screw", "spool", "tabulated", "radial"),
    *("orc-simple", "orc-recuperated", "orc-step", "steam", "venus"),
)
BENCH = "cycle.mass_flow [kg/s],shaft_power [W]\n0.4,10000\n0.5,12600\n0.6,15000\n"
OPTIMIZE = (
    'optimize={maximize="net_power",variables={"boiler.pressure"={min="8 bar",max="12 bar"}}}'
)
RUNS = {
    "run": ["vane-air-1500"],
    "sensitivities": ["orc-simple", "--of=net_power", "--tolerance", "pump.efficiency=0.01"],
    "transient": ["orc-step", "--set=transient.duration=21 s", "--wrt=pump.efficiency"],
    "optimize": ["orc-simple", "--set", OPTIMIZE],
    "sweep": ["orc-simple", "--vary", "cycle.mass_flow=1,2 kg/s"],
    "calibrate": ["orc-simple", "bench.csv", "--fit", "machine.efficiency"],
    "size": ["size-r245fa", "--set", "size.simulate=false"],
    "describe": ["orc-simple"],
    "convergence": ["--machines=0", "--cycles=1", "--workers=1"],
}


def command(*words):
    """What the command line prints."""
    (script,) = entry_points(group="console_scripts", name="vanecycle")
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert script.load()(list(words)) == 0, words
    return printed.getvalue()


def modules():
    """Each public name, by its dotted path."""
    return {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (vanecycle, modelling, report)
        for name in module.__all__
    }


def results(folder):
    """One of each object that the public functions return."""
    case = vanecycle.load("orc-simple")
    result = case.solve()
    slopes = case.sensitivities(["net_power"], tolerances={"pump.efficiency": 0.01})
    optimum = case.optimize(maximize="net_power", variables={"boiler.pressure": (8e5, 12e5)})
    runs = {"cycle.mass_flow": [0.4, 0.5, 0.6], "shaft_power": [10e3, 12.6e3, 15e3]}
    step = vanecycle.load("orc-step").set({"transient.duration": "21 s"})
    model = modelling.Model(_Lag())
    return {
        "case": case,
        "result": result,
        "saved result": vanecycle.read_result(result.save(folder)),
        "sensitivities": slopes,
        "influence": slopes.ranked("net_power")[0],
        "spread": slopes.spreads["net_power"],
        "optimum": optimum,
        "design": optimum.best,
        "active limit": optimum.active[0],
        "descent": optimum.runs[0],
        "step": optimum.history[0],
        "sweep": case.sweep({"cycle.mass_flow": [1.0]}),
        "calibration": case.calibrate(runs, ["machine.efficiency"]),
        "transient": step.transient(),
        "export": case.export(["net_power"], ["pump.efficiency"]),
        "selection": vanecycle.size("size-r245fa", {"size.simulate": False}),
        "tables": report.tables(result),
        "solution": model.solve(),
        "trajectory": model.simulate([0.0, 1.0], initial=model.solve()),
        "fluid": modelling.fluid("R245fa"),
        "state": modelling.State(modelling.fluid("R245fa")),
    }


def parts():
    """One of each connector and component that the manual wires."""
    air, vm = modelling.IdealGas(1005.0, 718.0), modelling
    made = [vm.FluidPort(), vm.HeatPort(), vm.Flange(), vm.Coupling(), vm.Slide(), vm.Shaft()]
    made += [vm.Reservoir(air, 1e5, 300.0), vm.Sink(1e5), vm.Vessel(air, 1.0), vm.Dynamometer(1.0)]
    made += [vm.Chamber(air, lambda angle: 1.0), vm.Restriction(vm.ideal_nozzle, 1.0)]
    made += [vm.Port(vm.ideal_nozzle, 1.0, lambda angle: 1.0)]
    return {type(part).__name__: part for part in made}


class _Lag(modelling.Component):
    def __init__(self):
        self.level = modelling.Variable(guess=1.0)

    def equations(self):
        yield "level", modelling.der(self.level), 1 - self.level


def signature(function):
    """[name, kind, default] of each parameter; the default is None if there is none."""

    def default(value):
        plain = value is None or isinstance(value, bool | int | float | str | tuple)
        return None if value is inspect.Parameter.empty else repr(value) if plain else "..."

    if not callable(function) or isinstance(function, type) and issubclass(function, Exception):
        return None
    parameters = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, default(each.default)] for each in parameters]


def member(owner, name):
    """The signature of a method, or None for any other attribute. No property is evaluated."""
    return signature(getattr(owner, name)) if _is_method(owner, name) else None


def _is_method(owner, name):
    return inspect.isfunction(inspect.getattr_static(owner, name))


def flags():
    """Of each command: its positional arguments in order, then its options by name."""
    found = {}
    for name in re.findall(r"^    (\w+)", command("--help").partition("examples:")[0], re.M):
        text = command(name, "--help").partition("examples:")[0]
        usage = text.partition("\n\n")[0]
        positional = re.findall(r"^  ([A-Z]+)\b", text, re.M)
        found[f"{name}, arguments"] = [
            f"{place} {word}" for place, word in enumerate(positional)
        ] + [f"{word} may be left out" for word in positional if f"[{word}]" in usage]
        options = set()
        for flag, value in re.findall(r"\[(--[\w-]+)\s*([^\]]*)\]", usage):
            options.add(f"{flag} VALUE" if value else flag)
            options.update(f"{flag}={word}" for word in re.findall(r"[{,]([a-z]+)", value))
        found[f"{name}, options"] = sorted(options)
    return found | {"examples": sorted(re.findall(r"^\S+", command("example"), re.M))}


def case_keys():
    """Every key and word of the case format, and which keys may be left out."""
    schema = json.loads(command("describe", "--schema"))

    def walk(node, path):
        if "$ref" in node:
            yield from walk(schema["$defs"][node["$ref"].rpartition("/")[2]], path)
        for inner in (*node.get("anyOf", ()), node.get("items"), node.get("additionalProperties")):
            if isinstance(inner, dict):
                yield from walk(inner, path)
        yield from (f"{path}={word}" for word in node.get("enum", ()))
        for name, inner in node.get("properties", {}).items():
            key = f"{path}.{name}".lstrip(".")
            yield key
            if name not in node.get("required", ()):
                yield f"{key}?"
            yield from walk(inner, key)

    found = {}
    for system in schema["anyOf"]:
        machine, _, host = system["title"].rpartition(" ")
        for key in walk(system, ""):
            found.setdefault(
                machine if key.startswith(("machine", "physics")) else host, set()
            ).add(key)
    return {subject: sorted(keys) for subject, keys in found.items()}


def outputs(example):
    """An example's outputs with their units, and the defaults that it relies on."""
    described = json.loads(command("describe", example, "--json"))
    defaults = [
        f"{key}={each['value']:.12g}"
        if isinstance(each["value"], float)
        else f"{key}={each['value']}"
        for key, each in described["parameters"].items()
        if each["from"] == "default"
    ]
    names = [f"{name} [{each['unit']}]" for name, each in described["outputs"].items()]
    return {"outputs": names, "defaults": sorted(defaults)}


def printed_and_written(name):
    """A command's JSON keys, its files and their keys or columns. It writes in this folder."""
    Path("bench.csv").write_text(BENCH)
    has_folder = name not in ("sensitivities", "describe", "convergence")
    text = command(name, *RUNS[name], "--json", *(["--out", name] if has_folder else []))
    files = sorted(Path(name).glob("[!.]*")) if has_folder else []
    found = {"--json": _keys(json.loads(text)), "files": [file.name for file in files]}
    for file in files:
        if file.suffix == ".json":
            found[file.name] = _keys(json.loads(file.read_text("utf-8")))
        elif (
            file.suffix == ".csv" and file.name != "traces.csv"
        ):  # a model's inner names may change
            found[file.name] = file.read_text("utf-8").partition("\n")[0].split(",")
    return found


def _keys(node, path="", depth=3):
    """Dotted keys. Those of the tables that name a model's inner variables are left out."""
    if isinstance(node, list):
        return sorted({key for item in node for key in _keys(item, path, depth)})
    if not isinstance(node, dict) or not depth or path in ("units.", "margins.", "histories."):
        return []
    inner = (key for name in node for key in _keys(node[name], f"{path}{name}.", depth - 1))
    return sorted({*(path + name for name in node), *inner})
