"""A system that was written in Python, as components, with no description."""

import uuid
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Self

from vanecycle.components.language import Component, Model
from vanecycle.components.language.snapshot import Snapshot
from vanecycle.solvers.digest import digest
from vanecycle.solvers.errors import ModelError
from vanecycle.systems import models
from vanecycle.systems.amendments import Amendments
from vanecycle.systems.description import Leaf, Unit, unit_field
from vanecycle.systems.models import Built
from vanecycle.systems.problem import Problem, System


class ComponentSystem(System):
    """Its keys are the parameters of the flattened model, each under its dotted name."""

    snapshot: Any
    token: str  # names the snapshot, in every process that it is sent to
    values: dict[str, float]
    units: dict[str, Unit]

    @classmethod
    def of(cls, root: Component, unit_of: Callable[[str, str], Unit]) -> Self:
        """`unit_of` a parameter's name and symbol says whether it is a difference."""
        if not isinstance(root, Component):
            raise ModelError(f"A case needs an instance of a Component, not {root!r}.")
        snapshot = Snapshot(root)
        amendments = Amendments([])
        model = Model(snapshot.root(), amend=amendments.apply)
        amendments.complete(model.dae)
        values = {name: v for name, v in model.parameters.items() if name not in model.knobs}
        units = {name: unit_of(name, model.units[name]) for name in values}
        system = cls(snapshot=snapshot, token=uuid.uuid4().hex, values=values, units=units)
        models.of(Problem(system)._model_key, lambda: Built(model, amendments))
        return system

    def list_leaves(self) -> Iterable[Leaf]:
        return (
            Leaf(name, v, unit_field(self.units[name]), True) for name, v in self.values.items()
        )

    def with_parameters(self, values: Mapping[str, float]) -> Self:
        changed = {name: float(values.get(name, value)) for name, value in self.values.items()}
        return self.model_copy(update={"values": changed})

    def structure_key(self) -> Hashable:
        return uuid.UUID(self.token)

    def fingerprints(self) -> dict[str, str]:
        return {"the model's equations": digest(Problem(self).model.dae)}

    def symbolic(self, amendments: Amendments) -> Component:
        return self.snapshot.root()
