"""A command asks for machine code only once it has run for a while, or else as it ends.

Asking takes as long as a solve, and the code would come too late for a short command.
"""

import math
import time

_SECONDS = 15.0
_end = -math.inf


def begin() -> None:
    global _end
    _end = time.monotonic() + _SECONDS


def lasts() -> bool:
    return time.monotonic() < _end
