"""The key `machine_from`, by which a case takes its machine from another case file."""

import os
from pathlib import Path
from typing import Any

from vanecycle import examples
from vanecycle.reading import files, limits
from vanecycle.reading.toml import paths
from vanecycle.reading.toml.parsing import parse_toml
from vanecycle.solvers.errors import InputError
from vanecycle.systems import catalogue

KEY = "machine_from"
_TABLES = "machine", "physics"


def copy_machine(tree: dict[str, Any], folder: Path, replacing: bool = False) -> Path | None:
    """Put the other case's [machine] and [physics] in place of the key, and return its file.

    The file is sought in `folder`. The tree keeps a [physics] of its own, unless `replacing`.
    """
    name = paths.lookup(tree, KEY)
    if name is None:
        return None
    if not isinstance(name, str):
        raise InputError('must be the name of a case file, such as "sized/scroll.toml".', KEY)
    if catalogue.is_plant(tree):
        raise InputError("is for a rig or a cycle. In a plant, write the machine as a part.", KEY)
    if paths.lookup(tree, "machine") is not None and not replacing:
        raise InputError("is given beside a [machine]. Keep one of the two.", KEY)
    path, other = _read(name.strip().replace("\\", "/"), folder)
    if catalogue.is_plant(other) or not isinstance(paths.lookup(other, "machine"), dict):
        raise InputError("has no [machine] of its own. Name a rig or a cycle that has.", KEY)
    paths.assign(tree, KEY, None)
    for table in _TABLES:
        if replacing and paths.lookup(tree, table) is not None:
            paths.assign(tree, table, None)
        copied = paths.lookup(other, table)
        if copied is not None and paths.lookup(tree, table) is None:
            tree[table] = copied
    curves = paths.lookup(tree, "machine.table")
    if isinstance(curves, str):  # a file, which lies beside the other case
        paths.assign(tree, "machine.table", str(path.parent / curves.replace("\\", "/")))
    return path


def _read(name: str, folder: Path) -> tuple[Path, dict[str, Any]]:
    # os.path, unlike Path, takes a name that no file could have for one that is absent.
    is_example = name in examples.shipped() and not os.path.isfile(folder / name)  # noqa: PTH113
    path = examples.shipped()[name] if is_example else folder / name
    try:
        text = files.decode(files.read_bytes(path, limits.CASE_BYTES), name)
        return path.absolute(), parse_toml(text, name)[1]
    except InputError as error:
        raise InputError(f"gives no machine. {error}", KEY) from None
