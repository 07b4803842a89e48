"""rosenbaum2017 with both of its widths, against runs whose wiring was drawn in NumPy and read from files.

The narrow network's correlations are too small for such runs to resolve, so the manual only bounds them.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

import poise
import support

DISTANCES = [0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5]  # where each bin of 0.05 starts
# For each width: the rates, the correlations, and by how much those vary between runs of 80 windows.
EXPECTED = {
    0.25: ([3.96, 6.13], [0.062, 0.047, 0.027, 0.007, -0.006, -0.011, -0.011, -0.008, -0.002, 0.005], 0.012),
    0.05: ([3.88, 6.17], [0] * len(DISTANCES), 0.002),
}


def agrees(folder, width):
    rates, correlations, slack = EXPECTED[width]
    with poise.run(
        "rosenbaum2017", folder / f"{width}.h5", ranks=2, settings={"parameters.width": width}
    ) as result:
        found_rates = [result.statistic("rate", name) for name in "ei"]
        found = poise.correlation_by_distance(result, "e", width=0.05, sample=15_000).mean[
            np.rint(20 * np.array(DISTANCES)).astype(int)
        ]
    print(
        f"width {width}: {np.round(found_rates, 2)} Hz for {rates}\n  {found.round(4).tolist()}\n  "
        f"{correlations}",
        flush=True,
    )
    return np.allclose(found_rates, rates, rtol=0.02, atol=0) and np.allclose(
        found, correlations, rtol=0, atol=slack
    )


if __name__ == "__main__":
    os.environ.update(support.environment(crowded=False))
    with tempfile.TemporaryDirectory() as scratch:
        if failed := [width for width in EXPECTED if not agrees(Path(scratch), width)]:
            sys.exit(f"Disagree: the widths {failed}")
