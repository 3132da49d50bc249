"""flow_peer.py FILE LIMIT prints a QAPLIB file's Gilmore-Lawler bound, and SciPy's best total in time."""

import sys
import time
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment, quadratic_assignment

size, *cells = map(int, Path(sys.argv[1]).read_text().split())
flows, distances = np.array(cells).reshape(2, size, size)
apart = ~np.eye(size, dtype=bool)
rising_flows, rising_distances = (np.sort(matrix[apart].reshape(size, -1)) for matrix in (flows, distances))
least = np.outer(flows.diagonal(), distances.diagonal()) + rising_flows[:, ::-1] @ rising_distances.T
bound = least[linear_sum_assignment(least)].sum()

end, totals = time.perf_counter() + float(sys.argv[2]), list[float]()
options = {"P0": "randomized", "rng": np.random.default_rng(1)}
while time.perf_counter() < end:
    totals.append(quadratic_assignment(flows, distances, options=options).fun)
print(bound, round(min(totals)))
