"""A circuit's paths, such as "pump > boiler > link.hot", as connections between ports."""

import difflib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from vanecycle.components.language import FluidPort, connect
from vanecycle.components.plant.fittings import Branch, Separator
from vanecycle.components.plant.heat import Exchanger
from vanecycle.components.plant.part import Part
from vanecycle.solvers.errors import InputError


def listed(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def stops(paths: str | Sequence[str]) -> Iterator[list[str]]:
    """The names along each path."""
    for path in listed(paths):
        yield [name.strip() for name in path.replace("->", ">").replace("→", ">").split(">")]


def part_named(name: str, parts: Mapping[str, Part], key: str) -> Part:
    if name not in parts:
        nearest = difflib.get_close_matches(name, parts, n=1)
        advice = f"Did you mean {nearest[0]}?" if nearest else f"Add a table [{name}] with a type."
        raise InputError(f"names {name!r}, but there is no such part. {advice}", key)
    return parts[name]


class Joint(NamedTuple):
    """One `a > b` of a path."""

    line: str
    ends: tuple[Part, Part]
    outlet: FluidPort
    inlet: FluidPort


def joints(paths: str | Sequence[str], parts: Mapping[str, Part], key: str) -> Iterator[Joint]:
    for names in stops(paths):
        if len(names) < 2 or not all(names):
            raise InputError('must join two or more parts, as in "pump > boiler > expander".', key)
        for before, after in pairwise(names):
            first, outlet = _port(before, parts, key, leaving=True)
            second, inlet = _port(after, parts, key, leaving=False)
            yield Joint(f"{before} > {after}", (first, second), outlet, inlet)


def wire(found: Iterable[Joint], taken: Collection[str]) -> dict[str, Part]:
    """Connect each outlet to its inlets. Returns the branches, by names that are not `taken`.

    Connected ports mix all that reaches them. So where an outlet that splits feeds an inlet that
    mixes, as a bleed does, a branch keeps the two apart. That is not so in a header, in which
    each of several outlets feeds each of several inlets.
    """
    distinct = {(joint.outlet, joint.inlet): joint for joint in found}
    fed, feeding = defaultdict(set), defaultdict(set)
    for outlet, inlet in distinct:
        fed[outlet].add(inlet)
        feeding[inlet].add(outlet)
    branches: dict[str, Part] = {}
    for (outlet, inlet), joint in distinct.items():
        in_header = all(fed[other] == fed[outlet] for other in feeding[inlet])
        in_header &= all(feeding[other] == feeding[inlet] for other in fed[outlet])
        if in_header or len(fed[outlet]) == 1 or len(feeding[inlet]) == 1:
            connect(outlet, inlet)
        else:
            name = joint.line.replace(" > ", "_to_").replace(".", "_")
            while name in taken or name in branches:
                name += "_line"
            branch = branches[name] = Branch(joint.line)
            connect(outlet, branch.inlet)
            connect(branch.outlet, inlet)
    return branches


def _port(name: str, parts: Mapping[str, Part], key: str, leaving: bool) -> tuple[Part, FluidPort]:
    own, _, branch = name.partition(".")
    part = part_named(own, parts, key)
    if isinstance(part, Exchanger):
        if branch not in ("hot", "cold"):
            raise InputError(f"names {name}. Say which passage: {own}.hot or {own}.cold.", key)
        part = getattr(part, branch)
    elif isinstance(part, Separator):
        if branch not in ("liquid", "vapour", "vapor", "") or (leaving and not branch):
            raise InputError(f"leads on from {name}. Write {own}.liquid or {own}.vapour.", key)
        if leaving:
            return part, part.liquid if branch == "liquid" else part.vapour
    elif branch:
        raise InputError(f"names {name}, but a {part.kind} has one passage. Write {own}.", key)
    ports = part.outlets() if leaving else part.inlets()
    if not ports:
        way = f"on from {name}, but a {part.kind} has no outlet"
        way = way if leaving else f"into {name}, but a {part.kind} has no inlet"
        raise InputError(f"leads {way}. Check the order of the flow.", key)
    return part, ports[0]
