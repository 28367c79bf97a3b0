"""The files that let a stopped optimisation keep its best design, and go on from where it was."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from vanecycle.cases.case import BaseCase
from vanecycle.features.shared.digits import shortened
from vanecycle.reading import files
from vanecycle.solvers.errors import InputError
from vanecycle.studies.optimize.progress import BestSoFar, Progress, identity
from vanecycle.studies.optimize.statement import Statement

BEST_FILE, PROGRESS_FILE = "best-so-far.toml", "progress.json"
_SHARE = 0.1  # of the time, which saving may take


class Checkpoint:
    """An optimisation's `progress`, read from a folder and kept there as it changes.

    A folder that the user did not ask for is made only after a `delay`, and removed at the end.
    """

    def __init__(
        self,
        case: BaseCase,
        statement: Statement,
        folder: Path,
        warn: Callable[[str], None],
        delay: float = 0.0,
    ) -> None:
        self.folder, self._case, self._warn, self._asked = folder, case, warn, not delay
        for name in (BEST_FILE, PROGRESS_FILE):
            files.refuse_overwrite(folder / name, case.document.files)
        self.progress = self._read(identity(case.problem, statement))
        self.progress.on_change = self._save_if_due
        self.saved = bool(self.progress.footholds)  # whether the folder holds this optimisation
        self._best: BestSoFar | None = None
        self._due = time.monotonic() + delay

    def _read(self, digest: str) -> Progress:
        file = self.folder / PROGRESS_FILE
        try:
            if (found := Progress.from_json(file.read_bytes())).identity == digest:
                return found
            reason = "it is of another case, or of other settings"
        except (FileNotFoundError, NotADirectoryError):
            return Progress(digest)
        except (OSError, ValueError) as error:
            reason = str(error)
        self._warn(f"{file} cannot be resumed, as {reason}. This optimisation begins afresh.")
        return Progress(digest)

    def _save_if_due(self) -> None:
        if (start := time.monotonic()) >= self._due:
            self._due = start if self.save() else math.inf
            self._due += (time.monotonic() - start) / _SHARE

    def save(self) -> bool:
        """Write both files, and say whether that worked. A failure must not end the search."""
        if not (best := self.progress.best):
            return True
        try:
            if best != self._best:
                self._case.set(shortened(self._case, best.design)).save(self.folder / BEST_FILE)
            files.write_file(self.folder / PROGRESS_FILE, self.progress.to_json())
        except InputError as error:
            self._warn(f"The optimisation's progress is not being saved. {error}")
            return False
        self._best, self.saved = best, True
        return True

    def discard(self) -> None:
        """Remove the files of an optimisation that has ended."""
        if not self.saved:
            return
        with suppress(OSError):
            for name in (PROGRESS_FILE, BEST_FILE):
                (self.folder / name).unlink(missing_ok=True)
            if not self._asked:
                self.folder.rmdir()
