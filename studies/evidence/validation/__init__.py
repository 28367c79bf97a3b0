"""The validation page: every table and plot of it is computed afresh.

A section is a function of a `Page` (see section.py) that returns Markdown under a `##` heading.
"""

import pkgutil
from collections.abc import Callable, Sequence

from vanecycle.studies.evidence.validation.section import Page

SECTIONS = {
    "dexpand": "vanecycle.studies.evidence.validation.dexpand:section",
    "robertson": "vanecycle.studies.evidence.validation.robertson:section",
    "thesis": "vanecycle.studies.evidence.validation.thesis:section",
    "machines": "vanecycle.studies.evidence.validation.machines:section",
    "spool": "vanecycle.studies.evidence.validation.spool:section",
    "capata": "vanecycle.studies.evidence.validation.capata:section",
    "cycles": "vanecycle.studies.evidence.validation.cycles:section",
}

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
        parts.append(pkgutil.resolve_name(SECTIONS[name])(page).strip() + "\n")
    return "\n".join(parts)
