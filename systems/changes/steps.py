"""The two changes that a user can make, and the wired system while they are being made."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from vanecycle.components.language import Component, Connector, connect
from vanecycle.components.language.collect import members
from vanecycle.components.language.snapshot import Snapshot
from vanecycle.solvers.errors import InputError, ModelError
from vanecycle.systems.changes import places, rewiring
from vanecycle.systems.changes.newcomers import new_law, new_part
from vanecycle.systems.changes.places import Place, body_of, title_of
from vanecycle.systems.changes.stand_ins import StandIn, stand_ins


class Newcomer(NamedTuple):
    """A law or a part of the user's. All the copies that one change makes share their `name`."""

    name: str
    place: str  # the name of this copy
    item: Any


@dataclass
class Workpiece:
    """A wired system, with what the changes so far have brought into it."""

    root: Component
    newcomers: list[Newcomer] = field(default_factory=list)  # those of the latest change first
    stand_ins: list[StandIn] = field(default_factory=list)

    def build_machines(self) -> None:
        """Build a plant's machines, which wait for their circuit's fluid, so that they change."""
        paths = members(self.root)
        wrappers: list[Any] = [each for each in paths if getattr(each, "_wraps_body", False)]
        if unbuilt := [each for each in wrappers if each.body is None]:
            from vanecycle.components.plant.wiring import Wiring

            Wiring(paths)
            for part in unbuilt:
                part.prepare()


class Step:
    """One change. It holds a copy of what the user gave, from which any process makes its own."""

    def __init__(self, name: str, given: Any, keywords: Mapping[str, Any]) -> None:
        self.name, self.title = name, title_of(given)
        self.token = uuid.uuid4()  # names this step, in every process that it is sent to
        self._snapshot = Snapshot((given, dict(keywords)), self.title)

    def apply(self, piece: Workpiece) -> None:
        raise NotImplementedError

    def _part(self, old: Component | None, holders: tuple[Component, ...]) -> Component:
        given, keywords = self._snapshot.root()
        if isinstance(given, Component) and self._snapshot.refusal:
            raise ModelError(
                f"This {self.title} cannot be copied for each model: {self._snapshot.refusal}. "
                "Give its class, or a function that makes it."
            )
        return new_part(given, keywords, old, holders, self.name)


class Replacement(Step):
    """Another law or part, in all the places that some names stand for."""

    def __init__(self, names: list[str], given: Any, keywords: Mapping[str, Any]) -> None:
        super().__init__(names[0], given, keywords)
        self._names = names

    def __str__(self) -> str:
        return f"{' and '.join(map(str, self._names))} replaced by {self.title}"

    def apply(self, piece: Workpiece) -> None:
        found = [p for name in self._names for p in places.require(piece.root, name, "law or part")]
        found = list({place.name: place for place in found if place.name}.values())
        if not found or len({place.is_law for place in found}) > 1:
            raise InputError("Name either laws or parts to replace. case.parts() lists them.")
        if found[0].is_law:
            self._replace_laws(piece, found)
            return
        for place in found:
            self._replace_part(piece, place)

    def _replace_laws(self, piece: Workpiece, found: list[Place]) -> None:
        """The places that shared a law share its successor, and all share one that is made."""
        (given, keywords), made = self._snapshot.root(), {}
        for place in found:
            is_class = isinstance(getattr(given, "func", given), type)
            key = id(place.item) if is_class else tuple(places.call_of(place.item))
            if key not in made:
                made[key] = new_law(given, keywords, place, self.name)
                piece.newcomers.append(Newcomer(self.name, place.name, made[key]))
            vars(place.holders[-1])[place.key] = made[key]

    def _replace_part(self, piece: Workpiece, place: Place) -> None:
        old, holders = place.item, place.holders
        given = self._snapshot.root()[0]
        is_of_plant = getattr(getattr(given, "func", given), "_assembly", None)
        if body_of(old) is not old and not is_of_plant:
            old, holders = body_of(old), (*holders, old)
        own = members(old)
        others = [each for each in members(piece.root) if each not in own]
        joints = rewiring.detach(old)
        new = self._part(old, holders)
        found = rewiring.attach(new, old, joints, self.name)
        rewiring.redirect(others, {id(before): after for before, after in found.items()})
        if old is not place.item:
            place.item.stand_for(new, old)
        piece.stand_ins += stand_ins(old, new, found, place.name)
        piece.newcomers.append(Newcomer(self.name, place.name, new))


class Addition(Step):
    """A further part. If a connector's name stands for several, each gets a copy of the part."""

    def __init__(
        self,
        name: str,
        given: Any,
        keywords: Mapping[str, Any],
        joints: Mapping[str, str],
        after: str | None,
        before: str | None,
    ) -> None:
        super().__init__(name, given, keywords)
        if after is not None and before is not None:
            raise InputError(f"{name} can stand after one connector or before one. Drop either.")
        if not isinstance(joints, Mapping):
            raise InputError('connect maps connectors to names: {"end": "machine.vanes.base"}.')
        self._joints, self._line, self._is_after = dict(joints), after or before, bool(after)

    def __str__(self) -> str:
        line = f" {'after' if self._is_after else 'before'} {self._line}" if self._line else ""
        joints = "".join(f", its {own} at {name}" for own, name in self._joints.items())
        return f"{self.title} added as {self.name}{line}{joints}"

    def apply(self, piece: Workpiece) -> None:
        holders, key = self._holders(piece.root)
        names = self._joints | ({"": self._line} if self._line else {})
        targets = {own: places.require(piece.root, to, "connector") for own, to in names.items()}
        leading = max(targets.values(), key=len, default=[])
        count = max(len(leading), 1)
        if any(len(found) not in (1, count) for found in targets.values()):
            counts = ", ".join(f"{names[own]} is {len(each)}" for own, each in targets.items())
            raise InputError(f"Copies of {self.name} cannot be paired off: {counts} connectors.")
        parts = [self._part(None, holders) for _ in range(count)]
        for index, part in enumerate(parts):
            for own, found in targets.items():
                self._join(part, own, found[index % len(found)])
            place = f"{self.name}.{index}" if count > 1 else self.name
            piece.newcomers.append(Newcomer(self.name, place, part))
        beside = {place.holders[-1]: part for place, part in zip(leading, parts, strict=False)}
        for neighbour, part in beside.items():  # the copies follow one another as those do
            part._successor = beside.get(neighbour._successor)  # type: ignore[arg-type]
        vars(holders[-1])[key] = parts if count > 1 else parts[0]
        for holder in holders:
            holder._adopt(key, parts)

    def _holders(self, root: Component) -> tuple[tuple[Component, ...], str]:
        outer, _, key = str(self.name).rpartition(".")
        if not key.isidentifier() or key.startswith("_"):
            raise InputError(f"{self.name!r} cannot name a part. Write one such as machine.plenum.")
        place, *more = places.require(root, outer, "part")
        if more:
            raise InputError(
                f"{outer} stands for {len(more) + 1} parts. Add {key} to the part that holds them, "
                "and connect it to them."
            )
        held = (getattr(each, key, None) for each in (place.item, body_of(place.item)))
        if any(each is not None and not (isinstance(each, list) and not each) for each in held):
            raise InputError(f"The name {self.name} is taken. Choose another, or use replace().")
        return tuple(dict.fromkeys([*place.holders, place.item, body_of(place.item)])), key

    def _join(self, part: Component, own: str, target: Place) -> None:
        if not own:
            rewiring.insert(part, target.item, self._is_after, target.name)
            return
        ends = [p.item for p in places.find(part, own) if isinstance(p.item, Connector)]
        if not ends or any(type(end) is not type(target.item) for end in ends):
            raise ModelError(
                f"{title_of(part)} has no {type(target.item).__name__} called {own}, to join to "
                f"{target.name}."
            )
        connect(target.item, *ends)
