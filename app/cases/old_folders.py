"""The files that a run left in a folder with no manifest, known by their names and contents."""

import re
from contextlib import suppress
from pathlib import Path

_RECORD = rb'\A\{\n  "format": 1,\n  "%b": '
_FIGURES = r"(pv|ts|before_after|pareto|ranking|(tornado|map|curve|parity|history)\..+)\.png"
_DRAWN = rb"Software\0Matplotlib.{0,99}pHYs\0\0\x1b\xaf"  # 180 dots per inch, in dots per metre

# For each type of result, its files: a pattern of the name, and one that the content has. The
# first is the one without which the others are not taken for a run's.
_FILES: dict[str, dict[str, bytes]] = {
    "Result": {r"result\.json": _RECORD % b"outputs", r"traces\.csv": rb"\Aangle \[rad\],"},
    "Optimum": {
        r"optimum\.json": _RECORD % b"outputs",
        r"front\.csv": rb"\A[^\n]*,case\n",
        r"(optimum|front-\d+)\.toml": rb"optimize",
    },
    "Sensitivities": {
        r"sensitivities\.json": _RECORD % b"outputs",
        r"sensitivities\.csv": rb"\Aoutput,parameter,derivative,",
    },
    "Calibration": {
        r"calibration\.json": _RECORD % b"parameters",
        r"calibration\.csv": rb"\A[^\n]* left_out \[",
        r"fitted\.toml": rb"machine",
    },
    "Selection": {
        r"size\.json": _RECORD % b"duty",
        r"size\.csv": rb"\Amachine,[^\n]*,reason\n",
        r"(radial|screw|scroll|vane|piston)\.toml": rb"\A# Sized by the procedure",
    },
    "Transient": {r"transient\.json": _RECORD % b"outputs", r"transient\.csv": rb"\Atime \[s\],"},
    "Sweep": {r"sweep\.csv": rb"\A[^\n]*,failure,warnings\n"},
    "Report": {r"report\.html": rb"<footer>vanecycle ", _FIGURES: _DRAWN},
    "Page": {
        r"validation\.md": rb"`vanecycle validate` writes",
        r"validation/(dexpand|robertson|spool|thesis-map)\.png": rb"PNG",
    },
}


def recognised(folder: Path) -> dict[str, str]:
    """The type of result that each such file belongs to, by the file's name."""
    paths = sorted([*folder.iterdir(), *folder.glob("validation/*.png")])
    names = [path.relative_to(folder).as_posix() for path in paths]
    found: dict[str, str] = {}
    for kind, patterns in _FILES.items():
        leading, *others = (
            [name for name in names if re.fullmatch(pattern, name) and _has(folder / name, mark)]
            for pattern, mark in patterns.items()
        )
        if leading:
            found |= {name: kind for group in (*others, leading) for name in group}
    return found


def _has(path: Path, mark: bytes) -> bool:
    with suppress(OSError):
        return path.is_file() and re.search(mark, path.read_bytes(), re.DOTALL) is not None
    return False
