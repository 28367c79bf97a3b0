"""The document of a case that was made from a component, and so has no file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NoReturn, Self

from vanecycle.cases.document import Document, Preamble
from vanecycle.components.language import Component
from vanecycle.reading.formula_text import is_formula
from vanecycle.reading.toml import paths
from vanecycle.reading.units import unit_by_name
from vanecycle.solvers.errors import InputError, require_known
from vanecycle.systems.component_system import ComponentSystem
from vanecycle.systems.problem import System


@dataclass(frozen=True, eq=False, kw_only=True)
class ComponentDocument(Document):
    """A document whose tree holds only the tables that any case has, such as [fixed].

    The parameters' values are kept apart, since one may be named `size`, or `T` beside `t`.
    """

    components: ComponentSystem
    settings: Mapping[str, Any] = field(default_factory=dict)  # of parameters, as they were written

    @classmethod
    def of(cls, root: Component) -> Self:
        return cls(type(root).__name__, "", {}, components=ComponentSystem.of(root, unit_by_name))

    def rewrite(self, values: Mapping[str, Any]) -> Self:
        own = {path: value for path, value in values.items() if path in self.components.values}
        settings = {path: v for path, v in {**self.settings, **own}.items() if v is not None}
        rest = {path: value for path, value in values.items() if path not in own}
        return replace(super().rewrite(rest), settings=settings)

    def read_system(self, others: tuple[str, ...]) -> tuple[System, dict[str, str]]:
        system, tables = self.components, (*Preamble.model_fields, *others)
        for key, value in self.tree.items():
            if paths.matching(key, tables) is None:
                while isinstance(value, Mapping) and value:  # the path that was set, in full
                    inner, value = next(iter(value.items()))
                    key = f"{key}.{inner}"
                require_known([key], system.values, "parameter")
                raise InputError("is set within a table. Set it by its dotted name.", key)
        numbers, links = self.read_settings(self.settings, system.units)
        return system.with_parameters(numbers), links

    def written(self, path: str) -> Any:
        setting = self.settings.get(path)
        return setting if is_formula(setting, self.components.values) else super().written(path)

    def _as_given(self, path: str) -> Any:
        return self.settings[path] if path in self.settings else super()._as_given(path)

    def to_toml(self, folder: Path | None = None, exact: bool = False) -> NoReturn:
        raise InputError(
            f"{self.name} is made of Python components, and a case file never runs code, so it "
            "cannot be saved as one. Keep the script that makes it. Its results can be saved."
        )

    def listing(self, folder: Path | None = None) -> None:
        return None
