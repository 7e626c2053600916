"""Raising the dual bound tr H₊ / tr H₋ by a quasi-Newton ascent in a thin factor of Z.

Every factor gives a valid bound, so the ascent need not reach the top.
"""

from collections.abc import Callable

import numpy as np
import scipy

from workbench._base.matrix import Array
from workbench._methods.growth.inequality import adjoint, dual_spectrum, dual_value

# A direction of Z that adds less than this share to H is dropped.
_NEGLIGIBLE = 1e-4
_STEPS = 300
# A line search that has hit a penalty's wall needs more trials than SciPy's 20 to come back.
_TRIALS = 100
# The functions are logarithms, so a smaller fall is no gain worth a fresh start.
_PROGRESS = 1e-6


def descend(
    function: Callable[[Array], tuple[float, Array]], start: Array, steps: int, memory: int = 30
) -> Array:
    """L-BFGS on a real function of a real or complex array, which returns its gradient too."""

    def shaped(x: Array) -> Array:
        return x.view(start.dtype).reshape(start.shape)

    def flat(x: Array) -> tuple[float, Array]:
        value, gradient = function(shaped(x))
        return value, np.ascontiguousarray(gradient, start.dtype).ravel().view(float)

    x, least = np.ascontiguousarray(start).ravel().view(float), np.inf
    # One tiny step, such as one back from a penalty's wall, passes for convergence: so start again.
    while steps > 0:
        limits = {"maxiter": steps, "maxfun": 2 * steps, "maxls": _TRIALS}
        options = limits | {"maxcor": memory, "ftol": 1e-13, "gtol": 0}
        found = scipy.optimize.minimize(flat, x, jac=True, method="L-BFGS-B", options=options)
        x, steps = found.x, steps - max(found.nit, found.nfev // 2, 1)
        if not found.fun < least - _PROGRESS:
            break
        least = found.fun
    return shaped(x)


def leading(F: Array, G: Array, most: int) -> Array:
    """The combinations of the columns of V that matter most to H, given F = V and G = A*V."""
    _, vectors = np.linalg.eigh(adjoint(F) @ F)
    shares = np.linalg.norm(F @ vectors, axis=0) * np.linalg.norm(G @ vectors, axis=0)
    order = np.argsort(-shares)[:most]
    return vectors[:, order[shares[order] >= _NEGLIGIBLE * shares.max()]]


def ascended(F: Array, G: Array, y: Array) -> Array:
    """Better coordinates y of V = Fy, for independent columns F in ker B* and G = A*F."""
    rate = np.linalg.norm(G @ y) / np.linalg.norm(F @ y)
    # In this metric a step changes V and A*V alike, however stiff A is.
    Q, R = np.linalg.qr(np.vstack([F, G / rate]))
    F, G, y = Q[: len(F)], Q[len(F) :], R @ y

    def loss(y: Array) -> tuple[float, Array]:
        f, g = F @ y, G @ y
        values, W = dual_spectrum(f, g)
        floor = np.finfo(float).eps * abs(values).max()
        gain, loss = values[values > 0].sum() + floor, floor - values[values < 0].sum()
        X = W * np.where(values > 0, 1 / gain, 1 / loss)
        gradient = adjoint(F) @ (X @ (adjoint(W) @ g)) + adjoint(G) @ (X @ (adjoint(W) @ f))
        return float(np.log(loss / gain)), -2 * gradient

    y = y / np.linalg.norm(y)
    better = descend(loss, y, _STEPS)
    best = max((y, better), key=lambda x: dual_value(F @ x, G @ x))
    return scipy.linalg.solve_triangular(R, best)
