"""Times one rank's share of large networks, and estimates from it how runs scale. Prints a Markdown table."""

import json
import math

import support
from tables import table

RATES = {"e": 5.8, "i": 15.5}
# A recursive-doubling allgather on a fast network: a latency for each round, and each slot sent once.
LATENCY, BYTES_PER_SECOND = 2e-6, 5e9
MOST_BYTES = 8e9


def exchange_seconds(size, ranks):
    """For one model second."""
    spikes = size * (0.8 * RATES["e"] + 0.2 * RATES["i"]) * 1e-4 / ranks
    slot_bytes = 4 * (2 + max(6, spikes + 4.5 * math.sqrt(spikes)))
    return 1e4 * (LATENCY * math.log2(ranks) + ranks * slot_bytes / BYTES_PER_SECOND)


def rows(name, size):
    model = support.model_file(name, None)
    for ranks in 16, 64, 256, 1024:
        plan = json.loads(
            support.poise("plan", model, f"--ranks={ranks}", "--json", settings={"size": size}).stdout
        )
        if plan["bytes_per_rank"] > MOST_BYTES:
            continue
        steps = 8000 if size < 10**6 else 1000
        share = json.loads(
            support.call(
                [support.BUILD / "tests/rank_share", model, ranks, steps, *RATES.values(), f"size={size}"]
            ).stdout
        )
        built, exchange = share.pop("construction"), exchange_seconds(size, ranks)
        yield [
            size,
            name,
            ranks,
            f"{built:.2g}",
            *(f"{seconds:.2g}" for seconds in share.values()),
            f"{exchange:.2g}",
            f"{sum(share.values()) + exchange:.2g}",
        ]


if __name__ == "__main__":
    table(
        "Seconds per model second",
        [
            "N",
            "Model",
            "Ranks",
            "Construction (s)",
            "Cells",
            "Inputs",
            "Static",
            "Plastic",
            "Exchange (modelled)",
            "Estimate",
        ],
        (row for size in (10**5, 10**6) for name in ("static", "kohonen") for row in rows(name, size)),
    )
