"""The trials in a few figures."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import median
from typing import get_args

from vanecycle.studies.evidence.convergence.study import Trial, Verdict


def summary(trials: Sequence[Trial]) -> dict[str, float]:
    verdicts = Counter(trial.verdict for trial in trials)
    figures: dict[str, float] = {"drawn": len(trials)}
    figures["drawn again, as bad input"] = sum(trial.redraws for trial in trials)
    figures |= {verdict: verdicts[verdict] for verdict in get_args(Verdict)}
    cautions = Counter(caution for trial in trials for caution in trial.cautions)
    figures |= {f"solved with a warning: {name}": n for name, n in sorted(cautions.items())}
    times = defaultdict(list)
    for trial in trials:
        if trial.verdict == "solved":
            times[trial.family].append(trial.seconds)
    if times:
        usual = median(seconds for family in times.values() for seconds in family)
        figures["median solve, s"] = usual
        slowness = [
            trial.seconds / median(times.get(trial.family, [usual]))
            for trial in trials
            if trial.verdict in ("failed", "beyond a limit")
        ]
        if slowness:
            figures["slowest failure, in usual solves of its family"] = max(slowness)
    pairs = [
        (t.error, t.estimate) for t in trials if t.error is not None and t.estimate is not None
    ]
    if pairs:
        figures["solved much finer"] = len(pairs)
        figures["of which the estimate bounds the error"] = sum(e <= bound for e, bound in pairs)
        figures["largest error"] = max(error for error, _ in pairs)
    if marched := [trial.marched for trial in trials if trial.marched is not None]:
        figures["marched in time"] = len(marched)
        figures["largest difference from marching"] = max(marched)
    if warm := [difference for trial in trials for difference in trial.warm]:
        figures["warm steps from another draw"] = len(warm)
        figures["largest difference of warm from cold"] = max(warm)
    if boundary := [trial.boundary for trial in trials if trial.boundary is not None]:
        figures["balanced by CoolProp"] = len(boundary)
        figures["largest imbalance by CoolProp"] = max(boundary)
    return figures
