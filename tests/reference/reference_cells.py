"""One cell of any kind in float64, as one system of equations, which shares nothing with the C code."""

import numpy as np
import scipy.linalg

import support

DT = 0.1
V, RAISE, ADAPTATION, ONE = range(4)


def number(text):
    return float(str(text).split()[0])


def course(shape):
    """The rates at which a shape's two stages decay, the stage that a spike enters, and its peak and area."""
    tau, kind = number(shape["tau"]), shape.get("shape", "exponential")
    rise, times = number(shape.get("tau_rise", tau)), np.linspace(0, 40 * tau, 400_001)
    values = np.exp(-times / tau)
    if kind == "alpha":
        values *= times
    elif kind == "double_exponential":
        values = (values - np.exp(-times / rise)) / (1 / rise - 1 / tau)
    return 1 / rise, 1 / tau, int(kind == "exponential"), values.max(), np.trapezoid(values, times)


def arrivals(result, spec, steps):
    fired = support.spikes(result, spec["from"])[0] + round(number(spec["delay"]) / DT)
    return np.bincount(fired, minlength=steps + 1)[: steps + 1]


def equations(model, result, steps):
    """The linear part as a matrix, what spikes add after each step, the kicks, and the conductances."""
    cell = model["populations"]["cell"]["neuron"]
    capacitance, tau_m = number(cell["capacitance"]), number(cell["tau_m"])
    parts = [
        (spec, shape)
        for spec in model["projections"].values()
        for shape in (spec["synapse"] if isinstance(spec["synapse"], list) else [spec["synapse"]])
    ]
    size = 4 + 2 * len(parts)
    matrix, added, kicks, reversals = (
        np.zeros((size, size)),
        np.zeros((steps + 1, size)),
        np.zeros(steps + 1),
        {},
    )
    bias = cell["e_l"] / tau_m + number(model["currents"]["bias"]["amplitude"]) / capacitance
    matrix[V, [V, ADAPTATION, ONE]] = -1 / tau_m, -1 / capacitance, bias
    if "threshold" in cell:
        matrix[RAISE, RAISE] = -1 / number(cell["threshold"]["tau"])
    if "adaptation" in cell:
        a, tau = number(cell["adaptation"]["a"]), number(cell["adaptation"]["tau"])
        matrix[ADAPTATION, [V, ADAPTATION, ONE]] = a / tau, -1 / tau, -a * cell["e_l"] / tau
    for rise, (spec, shape) in zip(range(4, size, 2), parts, strict=True):
        weights = number(spec["weight"]) * shape.get("scale", 1) * arrivals(result, spec, steps)
        if shape.get("shape") == "delta":
            kicks += weights
            continue
        rise_rate, rate, entry, peak, area = course(shape)
        matrix[rise, rise], matrix[rise + 1, rise], matrix[rise + 1, rise + 1] = -rise_rate, 1, -rate
        added[:, rise + entry] = weights / (area if spec["weight"].endswith("mV") else peak * capacitance)
        if "reversal" in shape:
            reversals[rise + 1] = shape["reversal"]
        else:
            matrix[V, rise + 1] = 1
    return matrix, added, kicks, reversals


def integrate(model, result):
    """The voltage after each step of a model from cases.one_cell, and the steps in which it fires."""
    cell, steps = model["populations"]["cell"]["neuron"], int(support.attributes(result)["steps"])
    matrix, added, kicks, reversals = equations(model, result, steps)
    held = matrix.copy()
    held[V] = 0
    is_exact = cell["model"] == "lif" and not reversals
    moving, resting = (
        scipy.linalg.expm(DT * m) if is_exact else np.eye(len(m)) + DT * m for m in (matrix, held)
    )
    state = np.zeros(len(matrix))
    state[[V, ONE]] = cell["v_init"], 1
    voltages, fired, free_after = [state[V]], [], 0
    for step in range(1, steps + 1):
        change = DT * sum(state[level] * (reversal - state[V]) for level, reversal in reversals.items())
        if cell["model"] == "eif":
            change += DT * np.exp(state[V] - cell["v_t"]) / number(cell["tau_m"])
        state = (moving if step > free_after else resting) @ state + added[step]
        if step > free_after:
            state[V] = max(state[V] + change + kicks[step], cell.get("v_min", -np.inf))
        if state[V] >= cell.get("v_th", -50) + state[RAISE]:
            fired.append(step)
            free_after = step + round(number(cell.get("refractory", 0)) / DT)
            state[V] = cell["v_re"]
            state[RAISE] += cell.get("threshold", {}).get("jump", 0)
            state[ADAPTATION] += number(cell.get("adaptation", {}).get("b", 0))
        voltages.append(state[V])
    return np.array(voltages), fired
