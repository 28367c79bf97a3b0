"""What is slow to make for a fluid is kept on disk: importing CoolProp takes seconds, and writing
out a fluid's equations takes longer than solving a machine.
"""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

import casadi as ca

from vanecycle.solvers import cache

# Any change to this package's source may change a fit or an equation.
_SOURCE = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py*")))
).hexdigest()[:16]


def stored(name: str, make: Callable[[], Any]) -> Any:
    """The JSON record of this name, made only if the cache lacks it."""
    file = f"fluid-{_SOURCE}-{cache.version_of('CoolProp')}-{quote(name, safe='')}.json"
    content = cache.read(file)
    if content is None:
        content = json.dumps(make()).encode()
        cache.write(file, content)
    return json.loads(content)


def stored_function(key: str, make: Callable[[], ca.Function]) -> ca.Function:
    """Likewise a function, which nothing but `key` and this package's source may decide."""
    digest = hashlib.sha256(f"{_SOURCE} {ca.__version__} {key}".encode())
    file = f"equations-{digest.hexdigest()[:32]}.casadi"
    content = cache.read(file)
    if content is None:
        content = make().serialize().encode()
        cache.write(file, content)
    return ca.Function.deserialize(content.decode())


def coolprop() -> Any:
    from CoolProp import CoolProp

    return CoolProp
