"""Minimises absolute errors that only the model can compute, in few runs of it.

Commitments flip as a value changes, so errors are rough at small scale and a gradient means
little. Instead all values are moved at once, a whole spread up or down, in an orthogonal design.
Every hour's error is fitted as linear in them, and that cheap stand-in is minimised. Each answer
is tried on the model and joins the fit. Positions are in spreads from the assumed values.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import hadamard
from scipy.optimize import minimize

from belmodel.market.instance import Array

_PULL = 0.004
"""Moving a value one spread must cut the loss, which is 1 for the regressions, by this much."""
_SMOOTHING = 0.05
_STEPS_A_ROUND = 5
_RESAMPLES = 30


@dataclass(frozen=True)
class Found:
    position: Array
    standard_error: Array
    """From resampling days, with the pull toward the assumed values left in."""
    losses: list[float]
    """Of every trial, in order. The first is at the assumed values."""


def design_size(values: int) -> int:
    return 1 << values.bit_length()


def search(
    errors_at: Callable[[Sequence[Array]], list[Array]],
    bounds: Array,
    weights: Array,
    days: Array,
    trials: int,
    seed: int,
) -> Found:
    """`errors_at` gives scaled errors for each position; `weights` and `days` describe each."""
    random = np.random.default_rng(seed)
    count, (lowest, highest) = len(bounds), bounds.T
    positions: list[Array] = []
    errors: list[Array] = []
    losses: list[float] = []

    def attempt(batch: Sequence[Array]) -> None:
        positions.extend(batch)
        errors.extend(errors_at(batch))
        losses[:] = [
            float(weights @ np.abs(error) + _PULL * position @ position)
            for position, error in zip(positions, errors, strict=True)
        ]

    def best() -> Array:
        return positions[int(np.argmin(losses))]

    attempt([np.zeros(count)])
    size, radius = design_size(count), 1.0
    while trials - len(positions) > size:
        columns = 1 + random.permutation(size - 1)[:count]
        signs = hadamard(size)[:, columns] * random.choice([-1, 1], count)
        attempt(list(np.clip(best() + radius * signs, lowest, highest)))
        spare = trials - len(positions)
        is_last_round = spare - _STEPS_A_ROUND <= size
        centre, reach = positions[0] if radius == 1 else best(), 2 * radius
        for _ in range(min(spare, 2 * _STEPS_A_ROUND) if is_last_round else _STEPS_A_ROUND):
            box = np.clip([centre - reach, centre + reach], lowest, highest)
            level, slopes = _linear_fit(np.array(positions), np.array(errors), centre)
            least_loss = min(losses)
            attempt([_minimise(level, slopes, weights, centre, box)])
            reach *= 0.8 if losses[-1] < least_loss else 0.5
            centre = best()
        radius *= 0.7

    level, slopes = _linear_fit(np.array(positions), np.array(errors), best())
    draws = random.multinomial(
        int(days.max()) + 1, [1 / (days.max() + 1)] * (int(days.max()) + 1), _RESAMPLES
    )
    resampled = [_minimise(level, slopes, weights * draw[days], best(), bounds.T) for draw in draws]
    return Found(best(), np.std(resampled, axis=0, ddof=1), losses)


def _linear_fit(positions: Array, errors: Array, centre: Array) -> tuple[Array, Array]:
    """Each error at position 0, and its slopes. Trials near the centre count for more."""
    root_weight = (0.25 + np.mean((positions - centre) ** 2, axis=1, keepdims=True)) ** -0.5
    design = np.column_stack([np.ones(len(positions)), positions])
    fitted = np.linalg.lstsq(root_weight * design, root_weight * errors)[0]
    return fitted[0], fitted[1:]


def _minimise(level: Array, slopes: Array, weights: Array, start: Array, box: Array) -> Array:
    def loss(position: Array) -> tuple[float, Array]:
        error = level + position @ slopes
        size = np.sqrt(error**2 + _SMOOTHING**2)
        gradient = slopes @ (weights * error / size) + 2 * _PULL * position
        return weights @ size + _PULL * position @ position, gradient

    # Rounded, so that the same trials are asked for again when a calibration resumes.
    return minimize(loss, start, jac=True, bounds=box.T).x.round(2).clip(*box)
