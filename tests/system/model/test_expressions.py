"""The evaluator of expressions beside NumPy, on every kernel."""

import random
import subprocess

import numpy as np
import pytest

from support import BUILD, KERNELS, environment

COUNT = 333
INPUTS = {name: np.arange(COUNT) * (7 + 10 * k) % 97 / 8 - 6 for k, name in enumerate("cxy", 1)} | {
    "t": np.full(COUNT, 1.25)
}
FUNCTIONS = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "floor": np.floor,
    "sin": np.sin,
    "cos": np.cos,
    "tanh": np.tanh,
    "min": np.minimum,
    "max": np.maximum,
    "mod": np.mod,
    "clip": np.clip,
    "where": lambda a, b, c: np.where(a != 0, b, c),
}
ARGUMENTS = {"min": 2, "max": 2, "mod": 2, "clip": 3, "where": 3}
SIGNS = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
    "and": np.logical_and,
    "or": np.logical_or,
}


def evaluated(texts, kernel):
    """For each text, the kernel's values and those worked out in float64."""
    done = subprocess.run(
        [BUILD / "tests/evaluate"],
        input="\n".join(texts).encode(),
        env=environment({"POISE_KERNEL": kernel}),
        capture_output=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return np.frombuffer(done.stdout, np.float32).reshape(len(texts), 2, COUNT)


def random_expression(chance, depth):
    """Its text, and a function that gives its values with each result passed through `rounded`."""
    if depth == 0 or chance.random() < 0.1:
        name = chance.choice([*"xxyyct", "2", "0.5", "3.7", "-1"])
        return f"({name})", lambda _: INPUTS[name] if name in INPUTS else np.full(COUNT, float(name))
    word = chance.choice([*SIGNS, *"+-*/" * 5, *FUNCTIONS])
    texts, parts = zip(
        *(
            random_expression(chance, depth - 1)
            for _ in range(2 if word in SIGNS else ARGUMENTS.get(word, 1))
        ),
        strict=True,
    )
    if word == "/":  # a constant 0 would be refused
        texts, parts = (
            (texts[0], f"({texts[1]} + y / 9)"),
            (parts[0], lambda rounded, part=parts[1]: rounded(part(rounded) + rounded(INPUTS["y"] / 9))),
        )
    text = f"({texts[0]} {word} {texts[1]})" if word in SIGNS else f"{word}({', '.join(texts)})"
    return text, lambda rounded: rounded(
        (SIGNS | FUNCTIONS)[word](*(part(rounded) for part in parts)).astype(float)
    )


def expected_and_spread(values):
    """The spread is how far errors of a few units in float32's last place can move a value. It is NaN where a
    part is out of range."""
    noise, in_range = np.random.default_rng(1), np.ones(COUNT, bool)

    def exact(part):
        in_range[~((np.abs(part) < 1e12) & ((np.abs(part) > 1e-12) | (part == 0)))] = False
        return part

    with np.errstate(all="ignore"):
        expected = values(exact)
        shaken = [
            values(lambda part: part + noise.normal(0, 3e-7, COUNT) * (np.abs(part) + 3)) for _ in range(24)
        ]
        return expected, np.where(in_range, np.abs(np.array(shaken) - expected).max(axis=0), np.nan)


@np.errstate(all="ignore")
def test_random_expressions_match_numpy_and_are_the_same_on_every_kernel():
    chance = random.Random(3)
    texts, functions = zip(
        *(random_expression(chance, chance.randint(1, 4)) for _ in range(400)), strict=True
    )
    found, *others = (evaluated(texts, kernel) for kernel in KERNELS)
    assert all(np.array_equal(found, other, equal_nan=True) for other in others)
    judged = 0
    for text, values, both in zip(texts, functions, found, strict=True):
        expected, spread = expected_and_spread(values)
        is_clear = spread < 1e-3 * (1 + np.abs(expected))
        judged += is_clear.sum()
        assert np.all((np.abs(both - expected) <= 8 * spread + 1e-6 * np.abs(expected))[:, is_clear]), text
    assert judged > 0.5 * len(texts) * COUNT


@pytest.mark.parametrize("kernel", KERNELS)
def test_functions_are_as_good_as_float32(kernel):
    x, y = INPUTS["x"], INPUTS["y"]
    with np.errstate(all="ignore"):
        cases = {
            "exp(x)": np.exp(x),
            "log(x)": np.log(x),
            "sqrt(x)": np.sqrt(x),
            "sin(16 * x)": np.sin(16 * x),
            "cos(16 * x)": np.cos(16 * x),
            "tanh(x / 64)": np.tanh(x / 64),
            "tanh(8 * x)": np.tanh(8 * x),
            "x^0.4": x**0.4,
            "x^11": x**11,
            "x^0": x**0,
            "mod(x, 0.75)": np.mod(x, 0.75),
            "floor(x / 0.375)": np.floor(x / 0.375),
            "not x > y": x <= y,
            "exp(log(x - 9))": x * np.nan,
            "max(0, sqrt(x))": np.sqrt(x),
            "-2^2 + 2^3^2": x * 0 + 508,
            "x < y and y < 1 or x == 2": (x < y) & (y < 1) | (x == 2),
            "20 mV / 4 ms * 1 s / volt": x * 0 + 5,
            # A gating rate of Hodgkin and Huxley's, which is 0/0 at x = 2.
            "0.1 * (2 - x) / (exp((2 - x) / 10) - 1)": np.where(
                x == 2, 1, (2 - x) / 10 / np.expm1((2 - x) / 10)
            ),
        }
    for (text, expected), found in zip(cases.items(), evaluated(list(cases), kernel)[:, 0], strict=True):
        np.testing.assert_allclose(
            found, expected, rtol=4e-6, atol=2e-7 * text.startswith(("sin", "cos", "log")), err_msg=text
        )
