"""Plain float64 implementations of the model, which share nothing with the C code."""

import math

import numpy as np
from numpy.polynomial import polynomial

import support


def general_terms(rule, size, initial_j, tau_stdp=200.0):
    name = rule["rule"]
    if name == "general":
        return {
            key: np.atleast_1d(value) for key, value in rule.items() if key not in ("rule", "eta", "bounds")
        }
    if name in ("hebbian", "anti_hebbian"):
        sign = 1 if name == "hebbian" else -1
        return {"xpost_pre": [0, -sign], "xpre_post": [sign * rule["j_max"]]}
    if name in ("kohonen", "oja"):
        return {"xpost_pre": [rule["beta"]], "post" if name == "kohonen" else "xpost_post": [0, -1]}
    alpha = 2 * float(rule["target_rate"].removesuffix("Hz")) / 1000 * tau_stdp
    gain = -math.sqrt(size) * np.array(
        [0, 1 / rule.get("j_norm", initial_j)] if name == "homeostatic" else [1]
    )
    return {"pre": -alpha * gain, "xpost_pre": gain, "xpre_post": gain}


def by_step(spikes, cells):
    """For each step, the positions in `cells` of those that fire."""
    steps, ids = spikes
    chosen = np.isin(ids, cells)
    found = {}
    for step, position in zip(
        steps[chosen].tolist(), np.searchsorted(cells, ids[chosen]).tolist(), strict=True
    ):
        found.setdefault(step, []).append(position)
    return found


def replay(j, pre, post, steps, rule, terms, dt=0.1, tau_stdp=200.0, on_delivery=None):
    """Applies the rule to a dense matrix [post, pre], spike by spike."""
    j, eta = j.copy(), rule["eta"]
    low, high = rule.get("bounds", (-np.inf, np.inf))
    x_post, x_pre = np.zeros(j.shape[0]), np.zeros(j.shape[1])

    def term(name, weights):
        return polynomial.polyval(weights, terms[name]) if name in terms else 0.0

    last = 0
    for step in range(1, steps + 1) if "drift" in terms else sorted(pre.keys() | post.keys()):
        x_pre *= (1 - dt / tau_stdp) ** (step - last)
        x_post *= (1 - dt / tau_stdp) ** (step - last)
        last = step
        if "drift" in terms:
            j = np.clip(j + dt * eta * term("drift", j), low, high)
        for k in pre.get(step, []) if on_delivery else []:
            on_delivery(step, k, j[:, k])
        for k in pre.get(step, []):
            w = j[:, k]
            j[:, k] = np.clip(
                w + eta * (term("pre", w) + term("xpost_pre", w) * x_post + term("xpre_pre", w) * x_pre[k]),
                low,
                high,
            )
        for k in post.get(step, []):
            w = j[k]
            j[k] = np.clip(
                w
                + eta * (term("post", w) + term("xpre_post", w) * x_pre + term("xpost_post", w) * x_post[k]),
                low,
                high,
            )
        np.add.at(x_pre, pre.get(step, []), 1)
        np.add.at(x_post, post.get(step, []), 1)
    return j


def replay_error(result, name, source, target, rule, size, initial_j, most=(60, 200)):
    """RMS error over RMS change, on a block of evenly spaced cells."""
    before, after = support.snapshot(result, name, 0), support.snapshot(result, name, -1)
    posts, pres = (
        np.unique(np.linspace(0, n - 1, m).astype(int)) for n, m in zip(before.shape, most, strict=True)
    )
    present = before.copy()
    present.data[:] = 1
    exists, start, end = (matrix[posts][:, pres].toarray() for matrix in (present, before, after))
    exists = exists > 0
    expected = replay(
        np.where(exists, start, initial_j),
        by_step(support.spikes(result, source), pres),
        by_step(support.spikes(result, target), posts),
        support.attributes(result)["steps"],
        rule,
        general_terms(rule, size, initial_j),
    )
    return np.linalg.norm((end - expected)[exists]) / np.linalg.norm((expected - start)[exists])


def integrate_cell(v, steps, arrivals, taus, injected, neuron, dt=0.1):
    """Returns V, currents and spike steps. `arrivals[source][step]` is that step's summed J."""
    currents = dict.fromkeys(taus, 0.0)
    voltages, history, fired = [v], [dict(currents)], []
    for step in range(1, steps + 1):
        upswing = neuron["delta_t"] * math.exp((v - neuron["v_t"]) / neuron["delta_t"])
        v += dt * (
            (neuron["e_l"] - v + upswing) / neuron["tau_m"] + sum(currents.values()) + injected(step - 1)
        )
        if v >= neuron["v_th"]:
            v = neuron["v_re"]
            fired.append(step)
        for source, tau in taus.items():
            currents[source] = currents[source] * (1 - dt / tau) + arrivals[source][step] / tau
        voltages.append(v)
        history.append(dict(currents))
    return np.array(voltages), {source: np.array([row[source] for row in history]) for source in taus}, fired
