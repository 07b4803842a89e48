"""A rule replayed in float64 on a run's spikes. Python evaluates its formulas as they are written."""

import math
import re
from collections import defaultdict

import numpy as np

import support

DT = 0.1
FUNCTIONS = {"max": np.maximum, "min": np.minimum, "abs": np.abs}
FUNCTIONS |= {name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "tanh", "clip", "where")}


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


def statements_of(text, factor):
    """Pairs of a name and its new value."""
    text = re.sub(r"delayed\(post\.(\w+), ([\d.]+ ms)\)", r"post('\1', '\2')", str(text).replace("^", "**"))
    for statement in re.sub(r"\b(pre|post)\.(\w+)", r"\1('\2')", text).split(";"):
        found = re.fullmatch(r"\s*(\w+) ([-+*/]?)= (.*)", statement)
        name, sign, value = found.groups() if found else ("w", "+", f"{factor} * ({statement})")
        yield name, compile(f"{name} {sign} ({value})" if sign else value, name, "eval")


class Replay:
    """Holds the synapses of a snapshot, in its order. A sender is a source cell with one of its delays."""

    def __init__(self, result, name, spec, rule):
        matrix, self.stored = support.snapshot(result, name, 0), support.datasets(result)
        self.rule, self.spec, self.dendritic = rule, spec, steps_of(spec.get("dendritic_delay"))
        self.own = {"w": matrix.data.copy()}
        self.sources, self.step = matrix.indices, 0
        delays = self.stored.get(f"synapses/{name}/delay")
        delays = (
            np.rint(delays / DT) if delays is not None else 0 * self.sources + steps_of(spec.get("delay"))
        )
        senders, sender_of = np.unique([self.sources, delays.astype(int)], axis=1, return_inverse=True)
        self.cells = {
            "pre": sender_of.ravel(),
            "post": np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)),
        }
        counts = {"pre": senders.shape[1], "post": matrix.shape[0], "all": 1}
        self.synapses = {
            side: [np.flatnonzero(cells == k) for k in range(counts[side])]
            for side, cells in self.cells.items()
        }
        self.cells["all"] = 0 * self.sources
        self.spikes = {"pre": defaultdict(list), "post": arrivals(result, spec["to"], self.dendritic)}
        for step, cells in arrivals(result, spec["from"], -self.dendritic).items():
            for sender in (sender for cell in cells for sender in np.flatnonzero(senders[0] == cell)):
                self.spikes["pre"][step + senders[1, sender]].append(sender)
        self.traces, self.followed = {}, {}
        for key, trace in rule.get("traces", {}).items():
            side = trace.get("of", "all")
            (self.own if side == "synapse" else self.traces)[key] = np.full(
                counts.get(side, matrix.nnz), float(trace.get("initial", 0))
            )
            self.followed[key] = (
                arrivals(result, trace["all_of"], 0) if side == "all" else self.spikes.get(side)
            )
        texts = {key: rule.get(key) for key in ("on_pre", "on_post", "drift")} | {
            "every": rule.get("every", {}).get("do")
        }
        self.parts = {
            key: list(statements_of(text, DT if key == "drift" else 1))
            for key, text in texts.items()
            if text is not None
        }
        self.initial_sums = self.sums(self.cells["post"])

    def sums(self, cells):
        return np.bincount(cells, self.own["w"])[cells]

    def clip(self, w):
        return np.clip(w, *self.rule.get("bounds", (-np.inf, np.inf)))

    def of_target(self, name, delay=None):
        """The run has recorded each variable of all cells in every step."""
        if (value := self.stored.get(f"cells/{self.spec['to']}/{name}")) is not None:
            return value
        step = max(self.step - self.dendritic - steps_of(delay), 0)
        return self.stored[f"traces/cells/{self.spec['to']}/{name}"][step].astype(float)

    def apply(self, key, chosen=slice(None)):
        if key not in self.parts:
            return
        post = self.cells["post"][chosen]
        names = FUNCTIONS | self.rule.get("constants", {}) | {"t": self.step * DT}
        names |= {
            name: values[self.cells[self.rule["traces"][name].get("of", "all")][chosen]]
            for name, values in self.traces.items()
        }
        names["post"] = lambda *words: self.of_target(*words)[post]
        names["pre"] = lambda name: self.stored[f"cells/{self.spec['from']}/{name}"][self.sources[chosen]]
        for side, cells in [("in", post), ("out", self.sources)] * (key == "every"):
            names |= {f"sum_{side}": self.sums(cells), f"n_{side}": np.bincount(cells)[cells]}
        for name, code in self.parts[key]:
            value = eval(code, names | {own: values[chosen] for own, values in self.own.items()})
            self.own[name][chosen] = self.clip(value) if name == "w" else value

    def normalise(self):
        post, w = self.cells["post"], self.own["w"]
        if self.rule["normalise"].get("kind") == "multiplicative":
            w[:] = self.clip(w * self.initial_sums / self.sums(post))
        else:
            w[:] = self.clip(w + (self.initial_sums - self.sums(post)) / np.bincount(post)[post])

    def decay_until(self, step):
        for name, trace in self.rule.get("traces", {}).items():
            (self.traces | self.own)[name] *= math.exp(
                (self.step - step) / steps_of(trace.get("tau"), math.inf)
            )
        self.step = step

    def count_spikes(self):
        for name, values in self.traces.items():
            trace = self.rule["traces"][name]
            for cell in self.followed[name].get(self.step, []):
                place = cell if "of" in trace else 0
                values[place] = 1 if trace.get("nearest") else values[place] + 1

    def run(self, steps, on_delivery=None):
        start, stop = steps_of(self.rule.get("start")), steps_of(self.rule.get("stop"), steps)
        periods = [
            steps_of(self.rule.get(key, {}).get(part), steps + 1)
            for key, part in (("every", "period"), ("normalise", "every"))
        ]
        due = {steps}.union(
            *self.spikes.values(),
            *filter(None, self.followed.values()),
            *(range(period, steps, period) for period in periods),
        )
        for step in (
            range(1, steps + 1) if "drift" in self.parts else sorted(step for step in due if step <= steps)
        ):
            self.decay_until(step)
            if acts := bool(start < step <= stop):
                self.apply("drift")
            for cell in self.spikes["pre"].get(step, []) if on_delivery else []:
                chosen = self.synapses["pre"][cell]
                on_delivery(step, self.cells["post"][chosen], self.own["w"][chosen])
            for side in ("pre", "post") * acts:
                for cell in self.spikes[side].get(step, []):
                    self.apply(f"on_{side}", self.synapses[side][cell])
            if acts and step % periods[0] == 0:
                self.apply("every")
            if acts and step % periods[1] == 0:
                self.normalise()
            self.count_spikes()
        return self.own


def final_values(result, name, spec, rule=None, on_delivery=None):
    """What w and the synapses' traces should be at the end. `rule` stands for a named one."""
    replay = Replay(result, name, spec, rule or spec["plasticity"])
    return replay.run(support.attributes(result)["steps"], on_delivery)


def replayed(result, name, spec, rule=None, on_delivery=None):
    """The first snapshot's weights, and what they should be at the end."""
    return support.snapshot(result, name, 0).data, final_values(result, name, spec, rule, on_delivery)["w"]


def error(result, name, spec, rule=None):
    """The RMS error of the final weights over their RMS change, or of a synapses' trace if that is more."""
    expected, stored = final_values(result, name, spec, rule), support.datasets(result, f"synapses/{name}/")
    start, w = support.snapshot(result, name, 0).data, expected.pop("w")
    assert np.any(w != start)
    errors = [np.linalg.norm(support.snapshot(result, name).data - w) / np.linalg.norm(w - start)]
    for trace, values in expected.items():
        errors.append(
            np.linalg.norm(stored[f"synapses/{name}/{trace}"][-1] - values) / (np.linalg.norm(values) + 1e-9)
        )
    return np.max(errors)
