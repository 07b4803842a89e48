"""Numbers and arrays that carry a unit: those of Brian2, Neo's quantities, Pint, Astropy and NumPy's
timedelta64."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from poise._errors import RunError

# Brian2 holds SI values, and powers of (metre, kilogram, second, ampere). Each has poise's unit, and its
# factor.
_BRIAN2 = {
    (0, 0, 0, 0): ("", 1.0),
    (0, 0, 1, 0): ("ms", 1e3),
    (0, 0, -1, 0): ("Hz", 1.0),
    (2, 1, -3, -1): ("mV", 1e3),
    (2, 1, -4, -1): ("mV/ms", 1.0),
    (0, 0, 0, 1): ("pA", 1e12),
    (-2, -1, 3, 2): ("nS", 1e9),
    (-2, -1, 4, 2): ("pF", 1e12),
}


def _of_brian2(value: Any) -> tuple[NDArray[Any], str]:
    powers = tuple(value.dim.get_dimension(base) for base in ("m", "kg", "s", "A"))
    if powers not in _BRIAN2:
        raise RunError(f"no key of a model takes a quantity in {value.dim!r}")
    unit, factor = _BRIAN2[powers]
    return np.asarray(value) * factor, unit


def split_unit(value: Any) -> tuple[Any, str]:
    """The bare numbers, and their unit as the program reads it. That is empty if there is none."""
    if hasattr(getattr(value, "dim", None), "get_dimension"):
        return _of_brian2(value)
    if getattr(getattr(value, "dtype", None), "kind", "") == "m":
        return np.asarray(value) / np.timedelta64(1, "ms"), "ms"
    if hasattr(getattr(value, "dimensionality", None), "string"):
        numbers, unit = value.magnitude, value.dimensionality.string
    elif hasattr(value, "magnitude") and hasattr(value, "units"):
        numbers, unit = value.magnitude, str(value.units)
    elif hasattr(value, "value") and (hasattr(value, "unit") or hasattr(value, "units")):
        numbers, unit = value.value, str(value.unit if hasattr(value, "unit") else value.units)
    else:
        return value, ""
    return numbers, "" if unit == "dimensionless" else unit


def split_unit_of_all(values: Any, name: str) -> tuple[Any, str]:
    """The same for a list, whose items may each have the unit."""
    if not isinstance(values, list | tuple) or not values:
        return split_unit(values)
    numbers, units = zip(*map(split_unit, values), strict=True)
    if len(set(units)) > 1:
        raise RunError(f"{name}: the items have different units, {sorted(set(units))}; give them one")
    return np.array(numbers), units[0]


# Each unit with the package's own for its kind: s, Hz, mV, pA, nS and pF.
_PREFIXES = {
    "k": 1e3,
    "kilo": 1e3,
    "": 1,
    "m": 1e-3,
    "milli": 1e-3,
    "u": 1e-6,
    "µ": 1e-6,
    "μ": 1e-6,
    "micro": 1e-6,
}
_PREFIXES |= {"n": 1e-9, "nano": 1e-9, "p": 1e-12, "pico": 1e-12}
_BASES = {
    "s|secs?|seconds?": 1,
    "min|minutes?": 60,
    "h|hours?": 3600,
    "[Hh][Zz]|[Hh]ertz": 1,
    "[Vv]|volts?": 1e3,
    "A|amps?|amperes?": 1e12,
    "S|siemens": 1e9,
    "F|farads?": 1e12,
    "%": 0.01,
}


def as_number(value: Any) -> float | None:
    """A swept value in the package's units, or None if it is no single number."""
    if not isinstance(value, str):
        return float(value) if isinstance(value, int | float) else None
    if not (found := re.fullmatch(r"\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*\*?\s*(\S*)\s*", value)):
        return None
    factors = [1.0] * (found[2] in ("", "mV/ms")) + [
        scale * factor
        for prefix, scale in _PREFIXES.items()
        for base, factor in _BASES.items()
        if re.fullmatch(f"{prefix}(?:{base})", found[2])
    ]
    return float(f"{float(found[1]) * factors[0]:.15g}") if factors and found[1].count(".") < 2 else None
