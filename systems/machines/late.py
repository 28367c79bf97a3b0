"""A function that is imported at its first call."""

import pkgutil
from collections.abc import Callable
from typing import Any


def late(name: str) -> Callable[..., Any]:
    """The function, or class, that is named as "module:name"."""
    return lambda *arguments: pkgutil.resolve_name(name)(*arguments)
