"""Reading text in the encodings that people save it in, and writing without losing anything."""

import codecs
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from vanecycle.solvers.errors import InputError

PathLike = str | os.PathLike[str]

_PAUSES = 0.01, 0.05, 0.2, 0.5  # s, between attempts to replace a file that is open
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike, limit: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {_reason(error)}. Check the path.") from None
    if len(content) > limit:
        raise InputError(
            f"{path} is larger than the limit of {limit / 1e6:g} MB. Is it the right file?"
        )
    return content


def decode(content: bytes, name: str) -> str:
    """The text, with plain line ends, of UTF-8, UTF-16 or cp1252."""
    for encoding in _likely_encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            text = text.lstrip("\ufeff").rstrip("\x1a")
            for ending in ("\r\r\r\n", "\r\r\n", "\r\n", "\r"):  # far quicker than a pattern
                text = text.replace(ending, "\n")
            return text
    raise InputError(f"{name} is not text in UTF-8, UTF-16 or cp1252. Save it as UTF-8.")


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    if b"\0" in content:  # UTF-16 with no mark: the high byte of a Latin letter is zero
        return ("utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be",)
    return "utf-8", "cp1252"


def refuse_overwrite(path: PathLike, inputs: Iterable[PathLike]) -> None:
    target = Path(path)
    for source in inputs:
        if target.exists() and Path(source).exists() and target.samefile(source):
            raise InputError(f"{path} is an input, and would be overwritten. Choose another name.")


def write_file(path: PathLike, content: str | bytes, inputs: Iterable[PathLike] = ()) -> Path:
    """Write all of `content` or nothing, making folders as needed, and never over an input."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    target = Path(path)
    with explained(path):
        refuse_overwrite(path, inputs)
        if (held := _held.get()) and target.is_relative_to(held.folder):
            held.contents[target.relative_to(held.folder).as_posix()] = data
        elif target.exists() and not target.is_file():  # a device or a pipe must not be replaced
            target.write_bytes(data)
        else:
            target = target.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            partial = target.with_name(f".{os.urandom(8).hex()}.part")
            try:
                partial.write_bytes(data)
                move(partial, target)
            finally:
                partial.unlink(missing_ok=True)
    return Path(path)


class _Held(NamedTuple):
    folder: Path
    contents: dict[str, bytes]


_held: ContextVar[_Held | None] = ContextVar("held", default=None)


@contextmanager
def holding_back(folder: Path) -> Iterator[dict[str, bytes]]:
    """Collect by name, instead of writing, what `write_file` is given for this folder."""
    held = _Held(folder, {})
    token = _held.set(held)
    try:
        yield held.contents
    finally:
        _held.reset(token)


def is_held_back(folder: Path) -> bool:
    held = _held.get()
    return held is not None and held.folder == folder


def move(source: Path, target: Path) -> None:
    """Rename, over any `target`. Windows refuses while a virus scanner or a reader has either."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


@contextmanager
def explained(path: PathLike) -> Iterator[None]:
    """Turn a failure to write `path` into a message."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError) as error:
        remedy = "Choose another place."
        if isinstance(error, PermissionError):
            remedy = "If another program has it open, close it there. Or choose another place."
        raise InputError(f"{path} cannot be written: {_reason(error)}. {remedy}") from None


def make_folder(path: PathLike) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path} cannot be used as a folder: {_reason(error)}. Choose another place."
        ) from None
    return Path(path)


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
