"""Read one year of every draw from a few real runs, with a Gaussian process.

It is fitted to the logarithm of each figure, over the measures of each draw's sketch and its drawn
assumptions. Every figure is the same weighted sum of real runs. The constants were chosen by trial
on real files; `tools/quick_draws.py` measures the outcome.
"""

import numpy as np

from estimation.engine.arrays import Array, share

_SOFTENING = 0.1  # Of the estimate, added before a logarithm so that zero is not far off.
_LEVEL, _BENDING, _REACH, _NOISE = 10.0, 2.0, 8.0, 5e-3  # The covariance's parameters.
_BESIDE_MEASURES = 0.7  # The weight, in bends, of the features that are not the sketch's.


def scores(measures: Array) -> Array:
    """(..., draw, measure) as logarithms, in standard deviations from the first draw."""
    plain = measures[..., :1, :]
    soft = _SOFTENING * np.maximum(plain, measures.mean(axis=-2, keepdims=True))
    logs = np.log(share(measures + soft, plain + soft, empty=1))
    return np.asarray(logs / np.maximum(logs.std(axis=-2, keepdims=True), 1e-3))


class Surface:
    """Through the draws that are `known`.

    Parameters
    ----------
    measures, others : ndarray, shape (1 + draws, feature)
        The plain projection's, and then each draw's. [standard deviations]
    known : list of int
        The positions among those that were really run, beginning with 0.
    """

    def __init__(self, measures: Array, others: Array, known: list[int]) -> None:
        slopes = np.hstack([measures, others], dtype=float)
        covariance = slopes[known] @ slopes.T
        covariance += _bends(np.hstack([measures, _BESIDE_MEASURES * others]), known) + _LEVEL
        self._inverse = np.linalg.inv(covariance[:, known] + _NOISE * np.eye(len(known)))
        weights = self._inverse @ covariance
        prior = _LEVEL + (slopes**2).sum(axis=1) + _BENDING + _NOISE
        doubt = np.sqrt(np.maximum(prior - np.einsum("kd,kd->d", weights, covariance), 0))
        weights[:, known], doubt[known] = np.eye(len(known)), 0
        self._weights, self._doubt = (v[..., 1:].astype(np.float32) for v in (weights, doubt))

    def gaps(self, runs: Array) -> Array:
        """(line, draw) less the plain projection, from the figures (line, known)."""
        logs, level = _logs(runs)
        found = np.expm1(logs.astype(np.float32) @ self._weights) * level.astype(np.float32)
        return np.asarray(np.maximum(found, -runs[:, :1].astype(np.float32)))

    def errors(self, runs: Array, gaps: Array) -> Array:
        """Standard errors of `gaps`, scaled by how well each run follows from the others."""
        logs, level = _logs(runs)
        squares = (logs @ self._inverse) ** 2 / np.diag(self._inverse)
        # A fit is often worse on one side, as where places on ART run out.
        usual, is_above = squares.mean(axis=1, keepdims=True), logs > 0
        below, above = (
            np.sqrt(np.fmax(usual, share((squares * side).sum(axis=1), side.sum(axis=1))[:, None]))
            for side in (~is_above, is_above)
        )
        scale = np.where(gaps > 0, above.astype(np.float32), below.astype(np.float32))
        return np.asarray((level.astype(np.float32) + gaps) * scale * self._doubt)


def _bends(features: Array, known: list[int]) -> Array:
    """Matern's covariance of order 5/2, in single precision for speed."""
    scaled = (features / _REACH).astype(np.float32)
    lengths = (scaled**2).sum(axis=1)
    squares = np.abs(-2 * scaled[known] @ scaled.T + lengths + lengths[known, None])
    apart = np.sqrt(squares)
    return np.asarray(_BENDING * (1 + apart + squares / 3) * np.exp(-apart))


def _logs(runs: Array) -> tuple[Array, Array]:
    plain = runs[:, :1]
    soft = _SOFTENING * np.maximum(plain, runs.mean(axis=1, keepdims=True))
    return np.log(share(runs + soft, plain + soft, empty=1)), plain + soft
