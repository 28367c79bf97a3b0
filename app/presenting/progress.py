"""How a long study shows that it is getting on."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from vanecycle.presenting import streams

_SECONDS_BETWEEN_LINES = 10.0


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[[int, str], None]]:
    """Give a function that shows a count and a remark: as a bar on a terminal, else as lines."""
    if not sys.stderr.isatty():
        yield _logger(label, total)
        return
    from rich import progress as parts
    from rich.console import Console

    clock = parts.TimeRemainingColumn() if total else parts.TimeElapsedColumn()
    remark = parts.TextColumn("{task.description}", markup=False)
    columns = label, parts.BarColumn(), parts.MofNCompleteColumn(), clock, remark
    console = Console(file=streams.raw_stderr())
    with parts.Progress(
        *columns, console=console, transient=True, redirect_stdout=False, redirect_stderr=False
    ) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, text: bar.update(task, completed=done, description=text)


def _logger(label: str, total: int | None) -> Callable[[int, str], None]:
    last = time.monotonic()

    def log(done: int, text: str) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            print(f"{label} {done}{f'/{total}' if total else ''} {text}".strip(), file=sys.stderr)

    return log
