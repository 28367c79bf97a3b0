"""The groups in which long lists of outputs and keys are shown. Only their names decide."""

import re
from collections.abc import Collection, Iterable, Sequence

from vanecycle.presenting.blocks import Block, Note, TableBlock, TableCell
from vanecycle.presenting.headlines import headlines

OWN, FREED, CYCLE, MACHINE, LOSSES = "Your outputs", "Solved for", "Cycle", "Machine", "Losses"
HEAT, STRENGTH = "Heat", "Strength and wear"
EXERGY, BALANCES, OTHERS = "Exergy", "Balances", "Outputs"
_OF_A_CYCLE = re.compile(
    r"(net|pump|electric|load)_power|(thermal|carnot|overall)_efficiency|heat_(input|rejected)"
    r"|.*_cop|(inlet|exhaust)_quality|lithium_.*|mission_hours|fuel_yield|net_energy"
)
# A machine's outputs by the last part of their names, in the order of showing.
_TOPICS = {
    LOSSES: re.compile(r".*_loss|isentropic_power"),
    "Leakage": re.compile(r".*leak_flow"),
    HEAT: re.compile(r"(stator|rotor|casing|wall)_temperature|heat_to_.*|condensate_flow"),
    "Vane contact": re.compile(r".*contact_force|lift_off_angle|landing_angle|lifted_arc"),
    STRENGTH: re.compile(
        r".*_(stress|hertz_pressure|pv|life)|safety_factor|bearing_load|machine_mass"
    ),
    "Clearances": re.compile(r".*_clearance_(cold|hot)"),
}
_NAMING_OUTPUTS, _NAMING_KEYS = ("output",), ("key", "input")  # the titles of a first column
_SHORT = 8  # rows, which need neither groups nor a choice

Rows = list[Sequence[TableCell]]


def of_outputs(
    names: Iterable[str], own: Collection[str] = (), freed: Collection[str] = ()
) -> dict[str, list[str]]:
    """By title: the whole, the user's `own`, the `freed` keys, the machine, each part, the checks.

    A part's title is its name. A machine in a plant has titles such as "expander: losses".
    """
    names = list(names)
    machines = {name.rpartition(".")[0] for name in names if name.endswith("indicated_power")}
    is_cycle = "net_power" in names
    first = (CYCLE, OTHERS, OWN, FREED, MACHINE, *_TOPICS)
    groups: dict[str, list[str]] = {title: [] for title in first}
    last: dict[str, list[str]] = {EXERGY: [], BALANCES: []}
    for name in names:
        title = OWN if name in own else FREED if name in freed else _title(name, machines, is_cycle)
        (last if title in last else groups).setdefault(title, []).append(name)
    return {title: members for title, members in (groups | last).items() if members}


def _title(name: str, machines: Collection[str], is_cycle: bool) -> str:
    part, _, word = name.rpartition(".")
    if word.endswith("imbalance"):
        return BALANCES
    if word.startswith("exergy_"):
        return EXERGY
    if not part and is_cycle and (_OF_A_CYCLE.fullmatch(word) or part not in machines):
        return CYCLE
    if part not in machines:
        return part.partition(".")[0] or OTHERS
    topic = next((title for title, words in _TOPICS.items() if words.fullmatch(word)), "")
    if not part:
        return topic or MACHINE
    return f"{part}: {topic.lower()}" if topic else part


def of_keys(paths: Iterable[str]) -> dict[str, list[str]]:
    """By the table of the case that holds them. Those at its top have the title "Case"."""
    groups: dict[str, list[str]] = {}
    for path in paths:
        groups.setdefault(".".join(path.split(".")[:-1][:2]) or "Case", []).append(path)
    return groups


def of_table(
    table: TableBlock, own: Collection[str] = (), freed: Collection[str] = ()
) -> dict[str, Rows]:
    """The rows of a table of outputs or of keys, by group. Any other is one group, untitled."""
    rows: dict[str, Rows] = {}
    for row in table.rows:
        if row[0] is not None:  # an empty row only parts two groups
            rows.setdefault(str(row[0]), []).append(row)
    subject = table.header[0].lower() if table.header else ""
    if subject not in (*_NAMING_OUTPUTS, *_NAMING_KEYS):
        return {"": list(table.rows)}
    groups = of_keys(rows) if subject in _NAMING_KEYS else of_outputs(rows, own, freed)
    return {title: [row for n in names for row in rows[n]] for title, names in groups.items()}


def titled(block: Block, own: Collection[str] = (), freed: Collection[str] = ()) -> Block:
    """For a terminal: a long table with its rows by group, each set in under its title."""
    if isinstance(block, Note) or len(block.rows) <= _SHORT:
        return block
    found = of_table(block, own, freed)
    if len(found) == 1:
        return block
    blank = (None,) * len(block.header)
    rows: Rows = []
    for title, members in found.items():
        rows += [blank, (title, *blank[1:]), *((f"  {row[0]}", *row[1:]) for row in members)]
    return block._replace(rows=rows[1:])


def leading(block: Block, own: Sequence[str] = (), first: Sequence[str] = ()) -> Block:
    """A long table of outputs cut to its headlines, after any that must come `first`."""
    if isinstance(block, Note) or len(block.rows) <= _SHORT or block.header[0] != "output":
        return block
    rows = {str(row[0]): row for row in block.rows if row[0] is not None}
    names = dict.fromkeys([*first, *headlines(rows, own)])
    return block._replace(rows=[rows[name] for name in names if name in rows])
