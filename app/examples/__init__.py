"""The shipped examples: the case files in this folder."""

import difflib
import os
from pathlib import Path

from vanecycle.solvers.errors import InputError


def shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}


def locate(source: str | os.PathLike[str]) -> Path:
    """The file of this name or, if there is none, the example."""
    name = os.fspath(source)
    # os.path, unlike Path, takes a name that no file could have for one that is absent.
    if os.path.exists(name) and not os.path.isdir(name):  # noqa: PTH110, PTH112
        return Path(name)
    known = shipped()
    if name in known:
        return known[name]
    nearest = difflib.get_close_matches(Path(name).stem.lower(), known, n=3)
    advice = f"The nearest examples: {', '.join(nearest)}." if nearest else "Check the path."
    if os.path.isfile(f"{name}.toml"):  # noqa: PTH113
        advice = f"Did you mean {name}.toml?"
    raise InputError(
        f"There is no case file or example {name!r}. {advice} `vanecycle example` lists them all."
    )
