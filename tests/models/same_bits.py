"""The models on which the promise of the same bits is tested. A new feature adds one, or joins one.

Each has a function that builds it in a folder, and the times at which it is stopped and resumed. The last of
those is its duration.
"""

import changing
import general_rules
import spatial
import written_cells

import cases
import protocols
from random_rules import plastic, random_projections, rough_network


def random_formulas(_folder):
    """Ranks exchange only every third step."""
    traces = {"x": {"of": "pre", "tau": "20 ms"}, "y": {"of": "post", "tau": "20 ms"}}
    fine = {"rule": "formula", "traces": traces, "on_pre": "1e-7 * y", "on_post": "1e-7 * w * x"}
    model = rough_network(random_projections(10, 24) | {"fine": plastic(fine)}, "0.9 s")
    model["record"]["synapses"]["times"] = ["0 s", "422.2 ms", "end"]
    return model | {"analysis": {"burn_in": "0.4 s"}}


def rules_that_read_cells(_folder):
    noisy = {"rule": "formula", "drift": "0.001 * xi * post.r"}
    tiring = {
        "short_term": {"u": "r / 2", "tau_rec": "80 ms", "tau_fac": "0.3 s"},
        "delay": {"uniform": ["0.3 ms", "2 ms"]},
    }
    others = {
        "noisy": plastic(noisy, p=None, in_degree=30, repeats=True),
        "tiring": plastic(None, "e", **tiring),
    }
    model = general_rules.watched_network(general_rules.random_projections(10, 16) | others, "0.6 s")
    model["record"]["synapses"]["times"] = ["0 s", "422.2 ms", "end"]
    model["record"]["traces"] = {"weights": {"gated1": 5}}
    return model | {"analysis": {"burn_in": "0.4 s"}}


MODELS = {
    "paper": (lambda _: cases.everything(), ["0.3 s", "0.5 s", "1 s"]),
    # The stops fall just before, in and after a burst, with its spikes in flight.
    "field": (
        lambda _: cases.all_of_the_field(),
        ["150 ms", "150.1 ms", "150.2 ms", "150.6 ms", "151.7 ms", "0.4 s"],
    ),
    # The stops fall in the middle of a stimulus's turns.
    "experiment": (protocols.experiment, ["160.1 ms", "185 ms", "333.3 ms", "0.6 s"]),
    "shared_channels": (lambda _: protocols.shared_channels(), ["0.11 s", "0.2 s", "0.3 s"]),
    "delayed_circuit": (lambda _: protocols.delayed_circuit(), ["0.2 ms", "110 ms", "110.3 ms", "0.3 s"]),
    "very_many_projections": (lambda _: protocols.very_many_projections(), ["70.3 ms", "0.2 s"]),
    # The stops fall before a noise starts, and while another is held.
    "equations": (lambda _: written_cells.all_that_differs(), ["10 ms", "140.3 ms", "0.4 s"]),
    "formulas": (random_formulas, ["422.2 ms", "430.1 ms", "0.9 s"]),
    "space": (spatial.all_of_space, ["110.3 ms", "222.2 ms", "0.4 s"]),
    # The stops fall on changes, and just after some, while spikes from before them are in flight.
    "changes": (changing.all_changes, ["50 ms", "101 ms", "150 ms", "200.5 ms", "260 ms", "0.4 s"]),
    "general_rules": (rules_that_read_cells, ["422.2 ms", "430.1 ms", "0.6 s"]),
}
