"""A rule's formulas replayed in float64 on a run's spikes. Python evaluates them as they are written."""

import math
from collections import defaultdict

import numpy as np

import support

DT = 0.1


def steps_of(time, default=0):
    if time is None:
        return default
    number, unit = time.split()
    return round(float(number) * {"ms": 1, "s": 1000}[unit] / DT)


def arrivals(result, group, lag):
    found = defaultdict(list)
    for step, cell in zip(*(part.tolist() for part in support.spikes(result, group)), strict=True):
        found[step + lag].append(cell)
    return found


class Replay:
    """Holds one weight for each synapse of a snapshot, in its order."""

    def __init__(self, matrix, rule):
        self.rule, self.w, self.shape = rule, matrix.data.copy(), matrix.shape
        self.cells = {
            "pre": matrix.indices,
            "post": np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)),
        }
        self.synapses = {
            side: [np.flatnonzero(self.cells[side] == cell) for cell in range(count)]
            for side, count in zip(("post", "pre"), matrix.shape, strict=True)
        }
        self.traces = {
            name: np.full(matrix.shape[trace["of"] == "pre"], float(trace.get("initial", 0)))
            for name, trace in rule.get("traces", {}).items()
        }
        self.formulas = {
            key: compile(str(rule[key]).replace("^", "**"), key, "eval")
            for key in ("on_pre", "on_post", "drift")
            if key in rule
        }
        self.initial_sums = self.sums()

    def sums(self):
        return np.bincount(self.cells["post"], self.w, self.shape[0])

    def clip(self, w):
        return np.clip(w, *self.rule.get("bounds", (-np.inf, np.inf)))

    def apply(self, key, chosen, factor=1):
        if key in self.formulas:
            names = {
                name: values[self.cells[self.rule["traces"][name]["of"]][chosen]]
                for name, values in self.traces.items()
            }
            change = eval(
                self.formulas[key], {"w": self.w[chosen], **names, **self.rule.get("constants", {})}
            )
            self.w[chosen] = self.clip(self.w[chosen] + factor * change)

    def normalise(self):
        post = self.cells["post"]
        if self.rule["normalise"].get("kind") == "multiplicative":
            self.w = self.clip(self.w * self.initial_sums[post] / self.sums()[post])
        else:
            self.w = self.clip(self.w + (self.initial_sums - self.sums())[post] / np.bincount(post)[post])

    def run(self, spikes, steps, on_delivery=None):
        start, stop = steps_of(self.rule.get("start")), steps_of(self.rule.get("stop"), steps)
        every = steps_of(self.rule.get("normalise", {}).get("every"), steps + 1)
        due = {*spikes["pre"], *spikes["post"], *range(every, steps + 1, every)}
        last = 0
        for step in (
            range(1, steps + 1) if "drift" in self.formulas else sorted(step for step in due if step <= steps)
        ):
            for name, values in self.traces.items():
                values *= math.exp(-(step - last) / steps_of(self.rule["traces"][name]["tau"]))
            last, acts = step, bool(start < step <= stop)
            if acts:
                self.apply("drift", slice(None), DT)
            for cell in spikes["pre"].get(step, []) if on_delivery else []:
                on_delivery(
                    step, self.cells["post"][self.synapses["pre"][cell]], self.w[self.synapses["pre"][cell]]
                )
            for side in ("pre", "post") * acts:
                for cell in spikes[side].get(step, []):
                    self.apply(f"on_{side}", self.synapses[side][cell])
            for name, values in self.traces.items():
                trace = self.rule["traces"][name]
                for cell in spikes[trace["of"]].get(step, []):
                    values[cell] = 1 if trace.get("nearest") else values[cell] + 1
            if acts and step % every == 0:
                self.normalise()
        return self.w


def replayed(result, name, spec, rule=None, on_delivery=None):
    """The first snapshot's weights, and what they should be at the end. `rule` stands for a named one."""
    start, dendritic = support.snapshot(result, name, 0), steps_of(spec.get("dendritic_delay"))
    spikes = {
        "pre": arrivals(result, spec["from"], steps_of(spec.get("delay")) - dendritic),
        "post": arrivals(result, spec["to"], dendritic),
    }
    return start.data, Replay(start, rule or spec["plasticity"]).run(
        spikes, support.attributes(result)["steps"], on_delivery
    )


def error(result, name, spec, rule=None):
    """The RMS error of the final weights, over their RMS change."""
    start, expected = replayed(result, name, spec, rule)
    assert np.any(expected != start)
    return np.linalg.norm(support.snapshot(result, name).data - expected) / np.linalg.norm(expected - start)
