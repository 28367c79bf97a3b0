"""The validation page: every table and plot of it is computed afresh.

A section is a function of a `Page` (see section.py) that returns Markdown under a `##` heading.
"""

import pkgutil
from collections.abc import Callable, Sequence

from vanecycle.studies.evidence.validation.section import Page

SECTIONS = (
    "dexpand",
    "robertson",
    "bought",
    "rig",
    "thesis",
    "machines",
    "spool",
    "capata",
    "cycles",
)

HEADING = """\
# Validation

`vanecycle validate` writes this page and its plots. Each figure is either computed by that command
or quoted with its source.
"""


def write(page: Page, names: Sequence[str], begin: Callable[[str], None]) -> str:
    """The page's Markdown; its plots are left in `page.plots`. `begin` hears each name."""
    parts = [HEADING]
    for name in names:
        begin(name)
        parts.append(pkgutil.resolve_name(f"{__name__}.{name}:section")(page).strip() + "\n")
    return "\n".join(parts)
