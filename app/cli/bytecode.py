"""Where Python may not keep the bytecode of our modules and libraries, our own cache does.

That is so in many containers, and compiling them all takes longer than the rest of a run.
"""

import hashlib
import marshal
import os
import sys
from importlib import machinery, util
from types import CodeType
from typing import Any

from vanecycle.solvers import cache

compiled: dict[str, CodeType] = {}  # by the name of its entry, until it is stored


class _Loader(machinery.SourceFileLoader):
    def source_to_code(self, data: Any, path: Any, *more: Any, **options: Any) -> CodeType:  # type: ignore[override]
        """Python calls this only for a module that has no bytecode of its own."""
        key = repr((util.MAGIC_NUMBER, sys.flags.optimize, os.fspath(path))).encode() + data
        name = f"bytecode-{hashlib.sha256(key).hexdigest()[:32]}.marshal"
        if content := cache.read(name):
            return marshal.loads(content)
        compiled[name] = super().source_to_code(data, path, *more, **options)
        return compiled[name]


def use_cache() -> None:
    """From now on, in this process."""
    kinds = (
        (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES),
        (_Loader, machinery.SOURCE_SUFFIXES),
        (machinery.SourcelessFileLoader, machinery.BYTECODE_SUFFIXES),
    )
    sys.path_hooks.insert(0, machinery.FileFinder.path_hook(*kinds))
    sys.path_importer_cache.clear()


def store() -> None:
    while compiled:
        name, code = compiled.popitem()
        cache.write(name, marshal.dumps(code))
