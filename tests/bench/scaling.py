"""How weberc's own time and memory grow."""

from collections.abc import Callable
from pathlib import Path
from statistics import median

import weberc
from weberc import Recipe, Run

ROUNDS = 7


def medians(
    *commands: list[str | Path], measure: Callable[[Run], float] = lambda run: run.seconds
) -> list[float]:
    """The commands take turns, so that a busy machine slows them alike."""
    rounds = [[measure(weberc.run(*command)) for command in commands] for _ in range(ROUNDS)]
    return [median(column) for column in zip(*rounds, strict=True)]


def stage(name: str) -> Callable[[Run], float]:
    return lambda run: float(run.result["stats"]["seconds"][name])


def rows(folder: Path, peak: float) -> list[list[str]]:
    """`peak` is one core's 32-bit peak, in relaxations a second."""

    def model(units: int, positions: int, n: int, family: str = "uniform") -> Path:
        return Recipe(family, units, positions, n).write(
            1, folder / f"{family}-{units}-{positions}-{n}.weber"
        )

    def ratio(
        what: str,
        first: list[str | Path],
        second: list[str | Path],
        measure: Callable[[Run], float] = lambda run: run.seconds,
        unit: str = "s",
    ) -> list[str]:
        one, other = medians(first, second, measure=measure)
        return [what, f"{one:.3g} {unit} / {other:.3g} {unit} = {one / other:.2f}"]

    main, long, short, wide = model(100, 100, 3), model(1000, 50, 3), model(100, 50, 3), model(60, 60, 4)
    many, fewer = model(100_000, 2, 2, "plant"), model(10_000, 2, 2, "plant")
    complete = model(10, 11, 9)
    plain: list[str | Path] = [wide, "--method", "chain"]
    flows = model(501, 100, 1, "plant")
    lines = flows.read_text().splitlines()
    flows.write_text(
        "\n".join(line.split(" {")[0].replace(" * ", f".{index} * ") for index, line in enumerate(lines))
    )
    [seconds], sample = medians([main]), weberc.run(main)
    share = sample.result["stats"]["relaxations"] / seconds / (peak * sample.result["stats"]["threads"])
    return [
        [
            "uniform 100, n = 3, whole process",
            f"{seconds:.2f} s, {sample.megabytes:.0f} MB, {share:.0%} of the 32-bit peak above on all cores",
        ],
        [
            "lowering 500 links of a different `flow * distance` on 100 positions",
            f"{medians([flows], measure=stage('lower'))[0] * 1000:.1f} ms",
        ],
        ratio("`check` of 100,000 units over 10,000", ["check", many], ["check", fewer]),
        ratio("the same, finding the order alone", ["check", many], ["check", fewer], stage("order")),
        ratio("the same, memory", ["check", many], ["check", fewer], lambda run: run.megabytes, "MB"),
        ratio("solving 1,000 units over 100 (uniform, V = 50, n = 3)", [long], [short]),
        ratio("one thread over two (uniform 60, n = 4, `--method chain`)", [*plain, "--threads", "1"], plain),
        ratio("`--method auto` over that", [wide], plain),
        ratio("`explain` over that", ["explain", wide], plain),
        ratio(
            "`--memory 12G` over `32M` (uniform, 10 units all linked, V = 11)",
            [complete, "--memory", "12G"],
            [complete, "--memory", "32M"],
        ),
    ]


def largest_cells(folder: Path, limit: int) -> list[list[str]]:
    """The paper's two hardest cells, one seed a row: the proof, and a run that is stopped."""
    rows = []
    for n, seed in ((4, 1), (5, 2), (5, 3)):
        model = Recipe("uniform", 100, 100, n).write(seed, folder / "largest.weber")
        proved, stopped = weberc.prove(model), weberc.run(model, "--time-limit", str(limit))
        total = proved.result["total"]
        plain = f"{weberc.run(model, '--method', 'chain').seconds:.3g}" if n == 4 else "too large"
        shares = [f"{stopped.result[field] / total:.1%}" for field in ("total", "lower_bound")]
        rows.append(
            [f"n = {n}, seed {seed}", f"{proved.seconds:.3g}", f"{proved.megabytes:.0f}", plain, *shares]
        )
    return rows
