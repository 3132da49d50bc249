"""The benchmark's charts."""

from pathlib import Path
from statistics import mean

from floors import Race
from matplotlib import rc_context
from matplotlib.figure import Figure
from race import SOLVERS, Cell

COLOURS = ["#b3124f", "#2563be", "#5aa2e8", "#3d8a4a", "#c98a12"]


def draw(cells: dict[tuple[int, int], Cell], limit: int, path: Path) -> None:
    """The paper's cells: one panel for each n."""
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    sizes, chains = sorted({size for _, size in cells}), sorted({n for n, _ in cells})
    panels = figure.subplots(1, len(chains), sharey=True)
    for n, panel in zip(chains, panels, strict=True):
        for solver, colour, marker in zip(SOLVERS, COLOURS, "osD^v", strict=True):
            proved = [size for size in sizes if cells[n, size][solver].seconds]
            seconds = [mean(cells[n, size][solver].seconds) for size in proved]
            panel.loglog(proved, seconds, color=colour, marker=marker, markersize=4, label=solver)
        panel.axhline(limit, color="grey", linestyle=":", label="the peers' time limit")
        panel.minorticks_off()
        panel.set_xticks(sizes, [str(size) for size in sizes])
        panel.set(title=f"n = {n}", xlabel="units = positions")
    panels[0].set_ylabel("mean seconds to a proof")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=6, frameon=False)
    save(figure, path)


def draw_floors(races: dict[str, Race], limit: int, path: Path) -> None:
    """Each solver's total and bound against time, as a share of the best layout that any of them found."""
    figure = Figure(figsize=(11, 5.2), layout="constrained")
    panels = list(figure.subplots(2, (len(races) + 1) // 2, sharex=True, sharey=True).flat)
    for (name, traces), panel in zip(races.items(), panels, strict=False):
        best = min(trace.total for trace in traces.values() if trace.total)
        for (solver, trace), colour in zip(traces.items(), [COLOURS[0], COLOURS[3], COLOURS[4]], strict=True):
            for steps, style, what in ((trace.totals, "-", "total"), (trace.bounds, "--", "bound")):
                if steps:
                    thinned = list({round(when, 1): (when, value) for when, value in steps}.values())
                    times, values = zip(*thinned, (max(limit, steps[-1][0]), steps[-1][1]), strict=True)
                    shares = [100 * value / best for value in values]
                    panel.step(times, shares, style, where="post", color=colour, label=f"{solver}'s {what}")
        panel.set(title=name, xlim=(0, limit), ylim=(60, 140))
    figure.supxlabel("seconds")
    figure.supylabel("% of the best layout")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5, frameon=False)
    save(figure, path)


def save(figure: Figure, path: Path) -> None:
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "weberc"}):
        figure.savefig(path, metadata={"Date": None})
