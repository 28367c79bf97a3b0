"""Bought scrolls and a screw, from their data sheets, against measurements."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from vanecycle.studies.evidence.validation import splits
from vanecycle.studies.evidence.validation.section import RPM, Page, figure, table
from vanecycle.studies.evidence.validation.splits import MACHINES, MOST_RUNS, SPEED

Record = Mapping[str, Any]

_DRIFT = 0.002  # of a mean error, beyond which kept figures are no longer those of today's model
_MARKERS = ("unfitted", "nothing fitted", "none"), ("fitted", "as shipped", "full")
_SOURCES = (
    (
        "Ghent",
        "An 11 kW single screw: 137.7 cm³ and a volume ratio of 5",
        "D. Ziviani and the ORCmKit developers, [ORCmKit](https://github.com/orcmkit/ORCmKit) "
        "(10b930c), MIT licence. Its shaft power follows from the electric power, by their maps of "
        "the generator and the inverter.",
    ),
    (
        "Korea",
        "A 1 kW scroll: 13.06 cm³ and 3.2, which are another project's fit, not published figures",
        "Jinwoo Oh, Korea University, doi 10.17632/8ncck9946w.1, CC BY 4.0; rounded, from the copy "
        "in [thermox](https://github.com/zhenrong-wang/thermox) (5189d1c)",
    ),
    (
        "Liège",
        "71.2 cm³ and 1.7. That it is a scroll is an inference.",
        "LaboThap, University of Liège, [LaboThapPy](https://github.com/PyLaboThap/LaboThapPy) "
        "(519709ce), MIT licence at that commit",
    ),
)
_METHOD = """\
The tables of runs are not shipped. To compute these figures again, save them in one folder as
`ghent-screw.csv`, `korea-scroll.csv` and `liege-scroll.csv`, with the columns `supply.pressure`,
`supply.temperature`, `exhaust.pressure`, `shaft.speed`, `mass_flow`, `shaft_power` and, but for
Liège, `exhaust_temperature`, each with its unit. Then run `vanecycle validate --measured FOLDER`,
which takes some minutes. Without that option the command repeats the last such figures, from
[bought.json](validation/bought.json), which also lists the rows of each fit and its values."""


def section(page: Page) -> str:
    shipped = {name: _shipped(page, each) for name, each in MACHINES.items() if each.example}
    today = {name: splits.mean_size(found["unfitted"]) for name, found in shipped.items()}

    def compute() -> Record:
        found = {name: splits.over_all_runs(page, each) for name, each in MACHINES.items()}
        return {"machines": found, "on_the_examples_runs": today}

    record = page.recorded("bought", compute)
    rows = [
        (f"`{MACHINES[name].example}`", len(found["fitted"]))
        + tuple(_pair(splits.mean_size(found[kind])) for kind in ("unfitted", "fitted"))
        for name, found in shipped.items()
    ]
    return f"""
## Bought scrolls and a screw

Three machines on R245fa, each built [from its data sheet](bought.md) as `"open-drive"`. Each pair
of figures is the mean size of the error in mass flow, and then in shaft power.

{table(("machine", "all that the model is told", "measured by"), _SOURCES)}

One set of rules serves all three, but its constants were chosen with these runs in view. So
"nothing fitted" is no blind test, nor are the priors and the choice of keys below.
Expect larger errors of another machine. No hermetic machine has been compared.

{_over_all_runs(record["machines"]) if record else "No figures over all the runs are kept here."}

{_stale(record, today)}{_METHOD}

### The examples

Each example holds some of its machine's runs, and values that were fitted to those same runs.

{table(("example", "runs", "nothing fitted", "as shipped"), rows)}

{_plot(page, shipped)}
"""


def _shipped(page: Page, machine: splits.Bought) -> dict[str, np.ndarray]:
    """The errors on an example's own runs, of the data sheet alone and of the example."""
    assert machine.example is not None
    runs = page.runs(machine.example)
    return {
        "unfitted": splits.errors(splits.from_sheet(page, machine), runs),
        "fitted": splits.errors(page.load(machine.example, {}), runs),
        "measured": np.transpose([runs.readings[name] for name in splits.OUTPUTS]),
    }


def _pair(errors: Sequence[float], style: str = ".1%") -> str:
    return ", ".join(format(error, style) for error in errors)


def _stale(record: Record | None, today: Mapping[str, Sequence[float]]) -> str:
    then = record["on_the_examples_runs"] if record else today
    if all(np.allclose(then[name], today[name], rtol=0, atol=_DRIFT) for name in today):
        return ""
    return "**The model has changed since the figures over all the runs were computed.** "


def _over_all_runs(machines: Record) -> str:
    unfitted = [
        (name, found["runs"], _pair(found["unfitted"]), _pair(found["bias"], "+.1%"))
        for name, found in machines.items()
    ]
    header = "machine", "fitted on", "predicts", "nothing fitted", "four fitted"
    keys = [(name, ", ".join(f"`{key}`" for key in each.keys)) for name, each in MACHINES.items()]
    rival = ", ".join(f"`{key}`" for key in splits.LEMORT_KEYS)
    fourth = ", ".join(f"`{key}`" for key in splits.LEMORT_FOURTHS)
    every = [split for found in machines.values() for split in found["splits"]]
    flows, powers = np.sum([np.less(each["ours"]["errors"], _rival(each)) for each in every], 0)
    return f"""### With nothing fitted

{table(("machine", "runs", "error", "mean error, with its sign"), unfitted)}

### Beyond the runs of a fit

Each fit takes {MOST_RUNS} of the slower or the cooler runs, evenly spaced in their table. It
then predicts all the faster or the hotter runs, and every error below is on those.

{table((*header, "Lemort's, four fitted", "in the band"), _split_rows(machines))}

Of these {len(every)} splits, the machine from its data sheet beats Lemort's in {flows} for flow and
in {powers} for power. Ghent's fit sees one speed only, so its priors settle how the flow
changes with speed. Measure at two or more.

The last column is the share of the readings that lie in the 95%
[band](calibrating.md#predictions-and-their-band) of the four-value fit. The band knows only the
fitted runs, so it is too narrow where the model lacks an effect.

{table(("machine", "the four keys of `[machine]`"), keys)}

Each has a [prior](calibrating.md#priors) of a factor of two about its rule. Korea's volume, which
is not published, has one of 25%. The exhaust's temperature is fitted too, where it was measured.
[Lemort's model](lemort.md) has no wall and no priors here, and is fitted to flow and power alone.
It fits {rival}, and in turn each of
{fourth}. The table shows whichever of those fits predicts power
best, which favours it in power."""


def _rival(split: Record) -> Sequence[float]:
    """The errors of that fit of Lemort's model which predicts power best."""
    return min((each["errors"] for each in split["lemort"].values()), key=lambda pair: pair[1])


def _split_rows(machines: Record) -> Iterator[tuple[str, ...]]:
    for name, found in machines.items():
        for split in found["splits"]:
            scale, unit = (RPM, "rpm") if split["condition"] == SPEED else (1.0, "K")
            fitted, predicted = (
                " to ".join(dict.fromkeys(f"{end / scale:.0f}" for end in split[key]))
                for key in ("fitted_range", "predicted_range")
            )
            yield (
                name,
                f"{len(split['fitted_rows'])} runs at {fitted} {unit}",
                f"{split['predicted_runs']} at {predicted} {unit}",
                *map(_pair, (split["unfitted"], split["ours"]["errors"], _rival(split))),
                _pair(split["ours"]["in_band"], ".0%"),
            )


def _plot(page: Page, shipped: Mapping[str, Mapping[str, np.ndarray]]) -> str:
    plot, axes = figure(2)
    for column, (panel, scale) in enumerate(zip(axes, (1e3, 1), strict=True)):
        for (name, found), colour in zip(shipped.items(), ("C0", "C1"), strict=True):
            measured = scale * found["measured"][:, column]
            for kind, label, fill in _MARKERS:
                errors, label = 100 * found[kind][:, column], f"{name}, {label}"
                panel.semilogx(measured, errors, "o", color=colour, fillstyle=fill, label=label)
        panel.axhline(0, color="0.4", linewidth=0.8)
        panel.minorticks_off()
    axes[0].set(xlabel="measured mass flow, g/s", ylabel="error, %", xlim=(10, 1000))
    axes[1].set(xlabel="measured shaft power, W", ylabel="error, %")
    plot.legend(*axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    return page.plot("bought", "The errors in flow and power on each run of the examples", plot)
