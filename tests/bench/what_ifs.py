"""Times a loop of what-ifs from Python, each of which reads, compiles and solves its model.

Usage: pip install ./src/python && python tests/bench/what_ifs.py [COUNT]
"""

import importlib
import sys
import time
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"

# In each example, the rate of this link becomes the price that is swept.
RATES = {"bakery.weber": ("oven: 6 *", 6), "skid.weber": ("pump: 240 *", 240)}


def main(count: int) -> None:
    # This folder has a module of the package's name.
    sys.path = [folder for folder in sys.path if Path(folder).resolve() != Path(__file__).resolve().parent]
    weberc = importlib.import_module("weberc")
    for name, (written, rate) in RATES.items():
        text = (EXAMPLES / name).read_text().replace(written, written.replace(str(rate), "price"))
        model = weberc.Model.text(f"{text}\nlet price = {rate}")
        for threads in [None, 1]:
            wall, processor = time.perf_counter(), time.process_time()
            prices = (round(rate * (0.5 + step / count), 3) for step in range(count))
            solutions = [model.set("price", price).solve(threads=threads) for price in prices]
            wall, processor = time.perf_counter() - wall, time.process_time() - processor
            proved = sum(solution.status == "optimal" for solution in solutions)
            print(
                f"{name}, threads={threads}: {count} what-ifs in {wall:.2f} s ({processor:.2f} s of CPU), "
                f"{proved} proved, {len({solution.total for solution in solutions})} different totals"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
