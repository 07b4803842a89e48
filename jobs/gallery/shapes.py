"""Draws the four shapes that zenke2015 is shown, as rates in Hz: a circle, a square, a cross and a
triangle."""

import sys

import numpy as np
from numpy.typing import NDArray


def shapes() -> NDArray[np.uint8]:
    y, x = np.mgrid[:64, :64] - 31.5
    radius, box, height = np.hypot(x, y), np.maximum(abs(x), abs(y)), y + 26
    inside_triangle = np.minimum(height, (52 - height) / 2 - abs(x) * 0.866)
    masks = [
        (radius > 17) & (radius < 24),
        (box > 24) & (box < 29),
        (np.minimum(abs(x - y), abs(x + y)) < 5) & (box < 29),
        (inside_triangle > 0) & (inside_triangle < 6.5),
    ]
    return np.asarray(10 + 35 * np.array(masks), np.uint8)


if __name__ == "__main__":
    np.save(sys.argv[1], shapes())
