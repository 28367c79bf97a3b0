"""The user's cache folder. It only saves time, so no trouble with it is ever an error."""

import contextlib
import functools
import hashlib
import importlib.util
import os
import time
from pathlib import Path

import platformdirs

IMPORTED = time.time()  # about when this process began to read our source
_DIGEST_SIZE = hashlib.sha256().digest_size
_MOST_BYTES = 500e6
_LONGEST_WRITE = 3600.0  # s; an older partial file is that of a process that was killed
_MADE_AGAIN_QUICKLY = "kernel-*.so", "routines-*.o", "*.casadi", "*.pickle", "*.marshal"
makes_folder = True  # but not in the background, where it would bring back one that was deleted


def folder() -> Path | None:
    """A folder that only this user can write to, or None if there is none to be had."""
    path = Path(os.environ.get("VANECYCLE_CACHE") or platformdirs.user_cache_dir("vanecycle"))
    try:
        if makes_folder and not path.is_dir():
            path.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = path.stat()
    except OSError:
        return None
    # Compiled code is loaded from here, so a folder that others can write to is not used.
    if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        return None
    return path


def read(name: str) -> bytes | None:
    """What `write` stored, or None if it is absent, damaged or another entry's."""
    home = folder()
    try:
        stored = (home / name).read_bytes() if home else b""
    except OSError:
        return None
    content, digest = stored[:-_DIGEST_SIZE], stored[-_DIGEST_SIZE:]
    return content if _checksum(name, content) == digest else None


def _checksum(name: str, content: bytes) -> bytes:
    checksum = hashlib.sha256(os.fsencode(name))
    checksum.update(content)
    return checksum.digest()


def has_any(prefix: str) -> bool:
    """Whether the name of any entry begins so."""
    home = folder()
    return home is not None and any(home.glob(f"{prefix}*"))


def write(name: str, content: bytes) -> None:
    """Store atomically, with a checksum at the end, where a library loader ignores it."""
    home = folder()
    if home is None:
        return
    import tempfile

    with contextlib.suppress(OSError):
        handle, part = tempfile.mkstemp(".part", dir=home)
        try:
            with os.fdopen(handle, "wb") as file:
                file.writelines([content, _checksum(name, content)])
            Path(part).replace(home / name)
        finally:
            Path(part).unlink(missing_ok=True)


@functools.cache
def version_of(package: str) -> str:
    """Of a library that has not been imported. Its folder tells that sooner than its metadata."""
    spec = importlib.util.find_spec(package)
    site = Path(spec.origin).parents[1] if spec and spec.origin else None
    stems = [path.stem.partition("-") for path in site.glob("*.dist-info")] if site else []
    found = [version for name, _, version in stems if name.lower() == package.lower()]
    if len(found) == 1:
        return found[0]
    from importlib.metadata import version

    return version(package)


def remove(name: str) -> None:
    if home := folder():
        with contextlib.suppress(OSError):
            (home / name).unlink()


def prune() -> None:
    """Remove the oldest code, equations and models until the rest fit, and any torn write."""
    home = folder()
    for part in home.glob("tmp????????.part") if home else ():
        with contextlib.suppress(OSError):
            if time.time() - part.stat().st_mtime > _LONGEST_WRITE:
                part.unlink()
    with contextlib.suppress(OSError):
        paths = [path for kind in _MADE_AGAIN_QUICKLY for path in home.glob(kind)] if home else []
        kept = 0
        for path in sorted(paths, key=lambda path: -path.stat().st_mtime):
            kept += path.stat().st_size
            if kept > _MOST_BYTES:
                path.unlink()
