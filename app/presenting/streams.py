"""The command line's two streams, on which a user's text stays text and nothing stops the work."""

import codecs
import errno
import io
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

# Control characters but the tab and the line feed, and those that reverse the direction of text.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class PlainStream:
    """A stream that spells out control characters, so that no text can drive the terminal.

    It keeps a failure to write for later: a study's files are still saved if its reader has gone.
    """

    def __init__(self, stream: TextIO | None) -> None:
        self.stream = stream or io.StringIO()  # pythonw.exe has no streams
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        with self._deferring():
            self.stream.write(_CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text))
        return len(text)

    def flush(self) -> None:
        with self._deferring():
            self.stream.flush()

    @contextmanager
    def _deferring(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:  # on Windows, a closed pipe gives EINVAL
            self.failure = BrokenPipeError() if error.errno == errno.EINVAL else error

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


@contextmanager
def plain_streams() -> Iterator[None]:
    """Make both streams plain. A failure to print the result is raised at the end."""
    codecs.register_error("nearest", _nearest)
    if isinstance(sys.stdout, io.TextIOWrapper):
        with suppress(OSError):
            sys.stdout.reconfigure(errors="nearest")  # a pipe on Windows is often in cp1252
    out, err = PlainStream(sys.stdout), PlainStream(sys.stderr)
    with redirect_stdout(cast(TextIO, out)), redirect_stderr(cast(TextIO, err)):
        yield
    out.flush()
    if out.failure:
        raise out.failure


def _nearest(error: UnicodeError) -> tuple[str, int]:
    """Replace letters that the stream's encoding lacks: CO₂ by CO2, and at worst by ?."""
    assert isinstance(error, UnicodeEncodeError)
    parts = unicodedata.normalize("NFKD", error.object[error.start : error.end])
    bare = "".join(part for part in parts if not unicodedata.combining(part))
    return bare.replace("−", "-").encode("ascii", "replace").decode(), error.end


def raw_stderr() -> TextIO:
    """The unfiltered error stream, for a progress bar, whose own escape codes must arrive."""
    return sys.stderr.stream if isinstance(sys.stderr, PlainStream) else sys.stderr
