"""The figures of a sweep: curves for one input, contour maps for two, scatter for more."""

from functools import partial
from typing import Any

import numpy as np

from vanecycle.features.sweep import limit_lines
from vanecycle.presenting import marks, palette
from vanecycle.presenting.blocks import Figures, Plot, Tile
from vanecycle.presenting.charts.axis import Axis
from vanecycle.presenting.charts.chart import Chart
from vanecycle.presenting.headlines import to_draw
from vanecycle.presenting.scales import Scales, words
from vanecycle.studies.sweep.result import Sweep

_MOST_PANELS = 12
_FLATTEST = 0.12  # a triangle's inner over its outer circle
_MOST_MARKERS = 40  # on one curve
_MOST_LARGE_DOTS = 400


def figures(sweep: Sweep, scales: Scales) -> Figures:
    solved = [name for name, column in sweep.outputs.items() if np.isfinite(column).any()]
    names = to_draw(solved, scales.own)
    note = f"{len(sweep.failures.keys() - sweep.beyond.keys()) or 'none'} failed"
    note += f", {len(sweep.beyond)} beyond a limit" if sweep.beyond else ""
    tiles = [Tile("Points", str(len(sweep)), note=note)]
    for name in names[:4]:
        least = scales.tile(name, np.nanmin(sweep[name]))
        most = scales.tile(name, np.nanmax(sweep[name]), f"least: {least.value} {least.unit}")
        tiles.append(most._replace(label=f"{most.label}, greatest"))
    return Figures(tiles, _plots(sweep, names, scales))


def _plots(sweep: Sweep, names: list[str], scales: Scales) -> dict[str, Plot]:
    levels = {path: len(set(column.tolist())) for path, column in sweep.inputs.items()}
    paths = sorted((path for path in levels if levels[path] > 1), key=lambda path: -levels[path])
    smooth = [path for path in sweep.inputs if path in paths and sweep[path].dtype.kind == "f"]
    if len(paths) == len(smooth) == 2 and _covers_a_plane(sweep, smooth):
        draw = partial(_draw_map, sweep, smooth, scales)
        return {f"map.{name}": Plot(words(name), partial(draw, name)) for name in names}
    if len(paths) == 1 or len(paths) == 2 and levels[paths[1]] <= len(palette.SERIES):
        draw = partial(_draw_curves, sweep, paths, scales)
        return {f"curve.{name}": Plot(words(name), partial(draw, name)) for name in names}
    return {
        f"scatter.{name}.{path}": Plot(
            words(name), partial(_draw_scatter, sweep, path, scales, name)
        )
        for name in names[: max(1, _MOST_PANELS // max(1, len(paths)))]
        for path in paths[:_MOST_PANELS]
    }


def _unit_square(sweep: Sweep, paths: list[str]) -> np.ndarray:
    points = np.column_stack([sweep[path] for path in paths])
    return (points - points.min(axis=0)) / np.ptp(points, axis=0)


def _covers_a_plane(sweep: Sweep, paths: list[str]) -> bool:
    points = _unit_square(sweep, paths)
    return bool(np.linalg.matrix_rank(points - points[0], tol=1e-6) == 2)


def _across(chart: Chart, sweep: Sweep, path: str, scales: Scales) -> np.ndarray:
    """Label the axis with an input, and return its places. Words are spaced evenly."""
    column = sweep[path]
    chart.x.label, chart.x.whole = scales.label(path), column.dtype.kind == "i"
    if column.dtype.kind in "fi":
        return scales.value(path, column)
    places = {value: place for place, value in enumerate(dict.fromkeys(column.tolist()))}
    chart.x.ticks = {place: marks.short(scales.cell(path, v)) for v, place in places.items()}
    return np.array([places[value] for value in column.tolist()])


def _upwards(chart: Chart, sweep: Sweep, name: str, scales: Scales) -> np.ndarray:
    """Label the axis with an output, and return its values."""
    chart.y.label, chart.legend_from = scales.label(name, words(name)), 1
    return scales.value(name, sweep[name])


def _draw_curves(sweep: Sweep, paths: list[str], scales: Scales, name: str, chart: Chart) -> None:
    x, y = _across(chart, sweep, paths[0], scales), _upwards(chart, sweep, name, scales)
    family = sweep[paths[1]] if len(paths) > 1 else np.zeros(len(sweep))
    ordered, curves = chart.x.ticks is None, []
    for member in dict.fromkeys(family.tolist()):
        rows = np.flatnonzero(family == member)
        rows = rows[np.argsort(x[rows])] if ordered else rows
        text = scales.text(paths[-1], member) if isinstance(member, float) else member
        label = marks.short(f"{paths[-1].rpartition('.')[2]} {text}") if len(paths) > 1 else ""
        marker = "" if ordered and len(rows) > _MOST_MARKERS else "o"
        draw = chart.line if ordered else chart.dots
        draw(x[rows], y[rows], marker=marker, size=4, label=label)
        curves.append(rows)
    if ordered:
        limit_lines.draw_on_curves(chart, sweep, x, curves)
    limit_lines.mark_points(chart, sweep, x, y, small=False)


def _draw_scatter(sweep: Sweep, path: str, scales: Scales, name: str, chart: Chart) -> None:
    x, y = _across(chart, sweep, path, scales), _upwards(chart, sweep, name, scales)
    many = len(sweep) > _MOST_LARGE_DOTS
    chart.dots(x, y, size=2 if many else 4, alpha=0.6, rim="none")
    limit_lines.mark_points(chart, sweep, x, y, many)


def _triangles(sweep: Sweep, paths: list[str]) -> np.ndarray:
    """Triangles between the points, on the unit square so that no axis makes slivers of them."""
    from matplotlib.tri import TriAnalyzer, Triangulation

    mesh = Triangulation(*_unit_square(sweep, paths).T)
    if len(set(mesh.x)) == len(sweep):  # the rim of scattered points joins some that are far apart
        mesh.set_mask(TriAnalyzer(mesh).get_flat_tri_mask(_FLATTEST))
    return mesh.get_masked_triangles()


def _draw_map(sweep: Sweep, paths: list[str], scales: Scales, name: str, chart: Chart) -> None:
    x, y, z = (scales.value(each, sweep[each]) for each in (*paths, name))
    solved, many = np.isfinite(z), len(sweep) > _MOST_LARGE_DOTS
    every = _triangles(sweep, paths)
    triangles = every[solved[every].all(axis=1)]  # nothing is drawn across a failed point
    varies = len(triangles) > 0 and np.ptp(z[triangles]) > 1e-9 * abs(z[triangles]).max()

    def shade(axes: Any) -> None:
        from vanecycle.presenting.charts import canvas

        ramp = canvas.ramp(palette.MAP)
        if varies:
            shaded = _contours(axes, x, y, z, triangles, ramp, "efficiency" in name)
        else:
            shaded = axes.scatter(x, y, c=z, cmap=ramp, edgecolors=palette.FAINT, rasterized=many)
        canvas.colour_bar(axes, shaded, scales.label(name, words(name)))

    chart.extras.append(shade)
    if varies and not many:
        chart.dots(x[solved], y[solved], palette.INK, size=1, alpha=0.4)
    limit_lines.draw_on_map(chart, sweep, x, y, every)
    limit_lines.mark_points(chart, sweep, x, y, many)
    chart.x, chart.y = (
        Axis(scales.label(path), *Axis(margin=0 if varies else 0.05).limits(values), grid=False)
        for path, values in zip(paths, (x, y), strict=True)
    )
    chart.legend_from = 1


def _contours(
    axes: Any, x: Any, y: Any, z: Any, triangles: np.ndarray, ramp: Any, is_efficiency: bool
) -> Any:
    """Fill the bands between round levels, on matplotlib's axes."""
    from matplotlib.ticker import MaxNLocator
    from matplotlib.tri import Triangulation

    mesh, filled = Triangulation(x, y, triangles), np.where(np.isfinite(z), z, np.nanmean(z))
    low, high = z[triangles].min(), z[triangles].max()
    # An efficiency plunges where a machine is driven, and would flatten all the rest.
    plunges = is_efficiency and low < 0 < high
    levels = MaxNLocator(10).tick_values(0 if plunges else low, high)
    extend = "min" if plunges else "neither"
    shaded = axes.tricontourf(mesh, filled, levels, cmap=ramp, extend=extend)
    axes.tricontour(mesh, filled, shaded.levels, colors="white", linewidths=0.5)
    return shaded
