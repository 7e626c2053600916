"""x ↦ exp(tL)x for a large loop M ẋ = (A − BK)x, through solves with σM − A.

Arnoldi's method on the resolvent converges at a rate that stiffness does not slow (van den Eshof
and Hochbruck's shift-and-invert method). The feedback enters by Woodbury's formula, and a
constraint by a saddle-point matrix.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from workbench._base.matrix import AnyArray, Array, is_sparse
from workbench._base.memory import require_memory
from workbench._linalg.fill import require_room_to_factor
from workbench._linalg.superlu import SparseLU
from workbench._model.dynamics import Dynamics

_MOST_STEPS, _CHECK_EVERY = 60, 4
# The shift is about this over the time, and is kept while the time changes fourfold.
_SHIFT = 10 * math.sqrt(2)
# Of the initial state, what is below this is rounding error.
_FLOOR = 1e-14
# The small model is stepped 2¹⁴ times by a Padé approximant that damps what it cannot resolve.
_SQUARINGS, _PADE = 14, (5, 6)
_GLANCES = 6
# Entries of the factors and the basis that one assessment may read: a few minutes' work.
_WORK, _OVERHEAD = 1.5e11, 2e6

Solve = Callable[[Array, bool], Array]


class OutOfWork(Exception):
    """The propagator has used what it was allowed."""


@dataclass(frozen=True)
class Path:
    """The ``end`` state; d log‖x‖/d log t there; and roughly the norm at some earlier times."""

    end: Array
    slope: float
    times: Array
    norms: Array


class Propagator:
    """``J`` has independent rows. ``work`` is the share of the allowance that is left."""

    def __init__(self, dynamics: Dynamics, K: Array, J: AnyArray = None) -> None:
        self._A, self._B, self._M, self._J, self._K = dynamics.A, dynamics.B, dynamics.M, J, K
        self.n, self.work = len(self._B), 1.0
        given = (X.dtype for X in (self._A, self._B, self._M, K) if X is not None)
        self.dtype = np.result_type(*given)
        doubles = self.n * (2 * _MOST_STEPS + 5 * len(K)) * self.dtype.itemsize / 8
        require_memory(doubles, f"following {self.n:,} states in time", "use a coarser mesh")
        self._resolvent = lru_cache(2)(self._factor)
        self._pieces: dict[int, int] = {}

    def weighted(self, x: Array) -> Array:
        return x if self._M is None else self._M @ x

    def norm(self, x: Array) -> float:
        return math.sqrt(np.vdot(x, self.weighted(x)).real)

    def orthogonalise(self, x: Array, rows: Array) -> tuple[Array, Array]:
        """What is left of x beside these orthonormal rows, and its coefficients on them."""
        total = np.zeros(len(rows), dtype=self.dtype)
        for _ in range(2):
            coefficients = (rows @ self.weighted(x).conj()).conj()
            x, total = x - coefficients @ rows, total + coefficients
        return x, total

    def arnoldi(
        self, operator: Callable[[Array], Array], x: Array, steps: int
    ) -> Iterator[tuple[Array, Array, float]]:
        """From the unit x: orthonormal rows, the operator's matrix on them, and the norm left."""
        V = np.empty((steps + 1, self.n), dtype=self.dtype)
        H = np.zeros((steps + 1, steps), dtype=self.dtype)
        V[0] = x
        for m in range(1, steps + 1):
            w, H[:m, m - 1] = self.orthogonalise(operator(V[m - 1]), V[:m])
            H[m, m - 1] = rest = self.norm(w)
            yield V[:m], H[:m, :m], rest
            V[m] = w / rest

    def follow(
        self, x: Array, time: float, tolerance: float, adjoint: bool = False, detune: int = 0
    ) -> Path:
        """``detune`` takes another shift, so that the result shares no error with the usual one."""
        scale = round(math.log(time, 4))
        while (path := self._in_pieces(x, time, tolerance, adjoint, detune)) is None:
            self._pieces[scale] = 2 * self._pieces.get(scale, 1)
        return path

    def _in_pieces(
        self, x: Array, time: float, tolerance: float, adjoint: bool, detune: int
    ) -> Path | None:
        pieces, paths = self._pieces.get(round(math.log(time, 4)), 1), []
        for piece in range(pieces):
            path = self._one_piece(x, time / pieces, tolerance / pieces, adjoint, detune)
            if path is None:
                return None
            x = path.end
            paths.append((path.times + piece * time / pieces, path.norms))
        assert path is not None
        times, norms = np.hstack(paths)
        return Path(x, path.slope * pieces, times, norms)

    def _one_piece(
        self, x: Array, time: float, tolerance: float, adjoint: bool, detune: int
    ) -> Path | None:
        if not (length := self.norm(x)):
            return Path(x, 0.0, np.array([time]), np.zeros(1))
        shift = _SHIFT / 4.0 ** round(math.log(time, 4)) * 1.5**detune
        solve, before = self._resolvent(shift), np.zeros(0)
        for V, H, rest in self.arnoldi(
            lambda v: shift * solve(self.weighted(v), adjoint), x / length, _MOST_STEPS
        ):
            m, exhausted = len(V), rest <= _FLOOR * abs(H).max()
            if exhausted or m % _CHECK_EVERY == 0:
                with np.errstate(over="ignore", invalid="ignore"):
                    y, slope, norms = _small_path(H, shift * time)
                    change = np.linalg.norm(y - np.pad(before, (0, m - len(before))))
                    allowed = tolerance * np.linalg.norm(y) + _FLOOR
                settled = len(before) and change <= allowed
                if math.isfinite(allowed) and (exhausted or settled):
                    times = time * np.arange(1, len(norms) + 1) / len(norms)
                    return Path(length * (y @ V), slope, times, length * norms)
                if exhausted:
                    raise OutOfWork
                before = y
        return None

    def _factor(self, shift: float) -> Solve:
        open_loop, entries = _factored(self._A, self._M, self._J, shift, self.dtype)
        cost = (entries + _MOST_STEPS * self.n + _OVERHEAD) * self.dtype.itemsize / 8 / _WORK
        borders = {}
        if self._K.any():
            for adjoint in (False, True):
                U, W = (self._K.conj().T, self._B.conj().T) if adjoint else (self._B, self._K)
                Y = open_loop(U.astype(self.dtype), adjoint)
                borders[adjoint] = np.linalg.solve((np.eye(len(W)) + W @ Y).T, Y.T).T, W

        def solve(r: Array, adjoint: bool) -> Array:
            self.work -= cost
            if self.work < 0:
                raise OutOfWork
            x = open_loop(r, adjoint)
            return x - borders[adjoint][0] @ (borders[adjoint][1] @ x) if borders else x

        return solve


def _factored(
    A: AnyArray, M: AnyArray, J: AnyArray, shift: float, dtype: np.dtype
) -> tuple[Solve, int]:
    """Solves with shift·M − A or its adjoint, on ker J, and the size of the factors."""
    n = A.shape[0]
    if not is_sparse(A):
        LU = scipy.linalg.lu_factor((shift * (np.eye(n) if M is None else M) - A).astype(dtype))
        return lambda r, adjoint: scipy.linalg.lu_solve(LU, r, 2 * adjoint, False, False), n * n
    M = scipy.sparse.eye_array(n) if M is None else M
    # With a diagonal of unit size, a penalty is pivoted on and goes no further.
    scale = (shift * abs(M.diagonal()) + abs(A.diagonal())) ** -0.5
    D = scipy.sparse.diags_array(scale)
    F = D @ (shift * M - A) @ D
    if J is not None:
        J = scipy.sparse.diags_array(1 / abs(J @ D).max(axis=1).toarray().ravel()) @ J @ D
        F = scipy.sparse.block_array([[F, J.T], [J, None]])
    require_room_to_factor(F := scipy.sparse.csc_array(F, dtype=dtype))
    order = "MMD_AT_PLUS_A" if J is None else "COLAMD"
    lu = SparseLU(F, permc_spec=order, diag_pivot_thresh=0.1)
    size = F.shape[0]

    def solve(r: Array, adjoint: bool) -> Array:
        padded = np.zeros((size, *r.shape[1:]), dtype=dtype)
        padded[:n] = (r.T * scale).T
        return np.asarray((lu.solve(padded, "H" if adjoint else "N")[:n].T * scale).T)

    return solve, lu.factor.nnz


@lru_cache(1)
def _pade_roots() -> tuple[Array, Array]:
    """The zeros and the poles of the approximant to exp."""
    total = sum(_PADE)
    zeros, poles = (
        np.roots([math.comb(k, j) / math.perm(total, j) for j in range(k, -1, -1)]) for k in _PADE
    )
    return zeros, -poles


def _small_path(H: Array, span: float) -> tuple[Array, float, Array]:
    """exp(Z)e₁ for Z = span·(I − H⁻¹), its slope, and its norms on the way.

    A penalty or a constraint makes H singular, so H⁻¹ is never formed: each factor I − Z/root is
    multiplied by H.
    """
    identity, (zeros, poles) = np.eye(len(H)), _pade_roots()
    ZH = (H - identity) * math.ldexp(span, -_SQUARINGS)
    step = np.linalg.solve(H - ZH / poles[-1], H)
    for zero, pole in zip(zeros, poles, strict=False):
        step = np.linalg.solve(H - ZH / pole, (H - ZH / zero) @ step)
    step = step if H.dtype.kind == "c" else step.real
    power, early, glances = step, identity[0], [identity[0]]
    for squaring in range(_SQUARINGS):
        if squaring == _SQUARINGS - _GLANCES:
            for _ in range(2**_GLANCES):
                glances.append(power @ glances[-1])
        early, power = power @ early, power @ power
    end = step @ early
    below, here, above = (np.linalg.norm(y) for y in (early, end, step @ end))
    slope = math.ldexp(float(above - below) / float(here), _SQUARINGS - 1) if here else 0.0
    return end, slope, np.linalg.norm(glances[1:], axis=1)
