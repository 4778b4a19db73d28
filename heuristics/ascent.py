"""The top of a concave function with kinks, by the r-algorithm of Shor and Zhurbenko (1971)."""

from collections.abc import Callable, Iterator

import numpy as np

_DILATION = 3.0


def ascend(
    function: Callable[[np.ndarray], tuple[float, np.ndarray]],
    start: np.ndarray,
    step: float,
    precision: float,
) -> Iterator[tuple[np.ndarray, float]]:
    """Yields every point tried, with its value. `function` gives the value and a supergradient.

    Space is stretched along the difference of successive gradients, which straightens the zigzag across a
    ridge. It ends when a step is shorter than `precision`, or when the function has no top.
    """
    point, basis = start, np.eye(len(start))
    value, gradient = function(point)
    yield point, value
    for _ in range(100 * len(start)):
        stretched = basis.T @ gradient
        if not np.isfinite(value) or (length := np.linalg.norm(stretched)) < 1e-12:
            return
        direction, before, last, tries = basis @ stretched / length, gradient, point, 0
        while direction @ gradient > 0:
            point, tries = point + step * direction, tries + 1
            value, gradient = function(point)
            yield point, value
            step *= 1.2 if tries > 2 else 1
            if tries == 60:
                return
        if np.linalg.norm(point - last) < precision:
            return
        step *= 0.9 if tries == 1 else 1
        across = basis.T @ (gradient - before)
        across /= np.linalg.norm(across)
        basis += (1 / _DILATION - 1) * np.outer(basis @ across, across)
