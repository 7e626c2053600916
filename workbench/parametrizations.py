"""The parametrizations of strictly dissipating feedback, in both directions and in doubles.

Throughout, the closed loop is A − BK (A − BKC with output feedback), so K is minus Skelton's K.
With Q = A + A* + 2·margin·I, a strictly dissipating K is one with Q − BK − K*B* ≺ 0, and
ℳ = [[−Q, B], [B*, 0]]. A mass matrix or an energy enters Q and B as it does in ``solve``.

Each function checks its own conditions, and raises ``InputError`` with the one that fails.

Examples
--------
>>> from workbench import gallery
>>> problem = gallery.paper_example(1)
>>> K = from_subspace(problem, *invariant_subspace(problem))
>>> R, L = to_skelton(problem, K)
>>> bool(np.allclose(from_skelton(problem, R, L), K))
True
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from workbench._base.errors import InputError, only_our_errors
from workbench._base.matrix import SAVED_ACCURACY, Array, with_standard_sign
from workbench._base.memory import require_memory
from workbench._methods.pencil import saddle_matrix
from workbench._model.dynamics import dense_dynamics
from workbench._model.problem import Problem, clean_argument, require_problem
from workbench._model.weights import with_unit_diagonal

__all__ = [
    "from_h2",
    "from_pencil",
    "from_skelton",
    "from_subspace",
    "invariant_subspace",
    "to_h2",
    "to_pencil",
    "to_skelton",
    "to_subspace",
]

_ROUNDING = 16 * np.finfo(float).eps


@only_our_errors
def from_skelton(problem: Problem, R: Any, L: Any, Z: Any = None) -> Array:
    """K from Skelton's R ≻ 0 with BR⁻¹B* − Q ≻ 0, and ‖L‖₂ < 1.

    R has the order of rank(B), and L is rank(B) × rank(C). ``Z``, of K's shape, supplies the part
    of K that dependent inputs or outputs leave without effect.

    Parameters
    ----------
    problem : Problem
    R, L : matrices
    Z : matrix, optional

    Returns
    -------
    ndarray
        K.

    Examples
    --------
    >>> import workbench as wb
    >>> problem = wb.Problem([[1, 0], [0, -1]], [1, 0])
    >>> from_skelton(problem, *to_skelton(problem, [[2, 1]])).round(9).tolist()
    [[2.0, 1.0]]
    """
    data = _Data.of(problem, output_feedback=True)
    (B, B_right), (C, C_left) = _full_rank(data.B), _full_rank(data.C.conj().T)
    centre, left, right = _skelton_ball(data.Q, B, C, clean_argument(R, "R", (B.shape[1],) * 2))
    L = clean_argument(L, "L", centre.shape)
    if (size := np.linalg.norm(L, 2)) >= 1:
        raise InputError(f"L must have a spectral norm below 1, but it has {size:.6g}")
    K = -B_right.conj().T @ (centre + left @ L @ right) @ C_left
    if Z is None:
        return K
    Z = clean_argument(Z, "Z", K.shape)
    return K + Z - B_right.conj().T @ B_right @ Z @ C_left.conj().T @ C_left


@only_our_errors
def to_skelton(problem: Problem, K: Any, R: Any = None) -> tuple[Array, Array]:
    """(R, L) for a strictly dissipating K.

    Every such K has one, with R a small enough multiple of I. For a given ``R`` it may have none.

    Parameters
    ----------
    problem : Problem
    K : (q, n) matrix
        Strictly dissipating.
    R : matrix, optional

    Returns
    -------
    R, L : ndarray
    """
    data = _Data.of(problem, output_feedback=True)
    K = data.dissipating(K)
    (B, B_right), (C, C_left) = _full_rank(data.B), _full_rank(data.C.conj().T)
    H = -B_right @ K @ C_left.conj().T
    if R is None:
        # ‖L‖ < 1 holds exactly when the closed loop has room for the term (HC)*R(HC).
        used = H @ C.conj().T
        largest = scipy.linalg.eigvalsh(used.conj().T @ used, data.room(K))[-1]
        R = np.eye(len(H)) / (2 * largest or 1)
    R = clean_argument(R, "R", (len(H),) * 2)
    centre, left, right = _skelton_ball(data.Q, B, C, R)
    L = np.linalg.solve(left, H - centre) @ np.linalg.inv(right)
    if (size := np.linalg.norm(L, 2)) >= 1:
        raise InputError(
            f"with this R, K needs an L of spectral norm {size:.6g}, not below 1; take a smaller R"
        )
    return R, L


@only_our_errors
def invariant_subspace(problem: Problem) -> tuple[Array, Array]:
    """(X, Y), where the orthonormal columns [X; Y] belong to ℳ's n positive eigenvalues.

    Parameters
    ----------
    problem : Problem

    Returns
    -------
    X, Y : ndarray
    """
    data = _Data.of(problem)
    basis = data.eigenpairs()[1][:, -data.n :]
    return basis[: data.n], basis[data.n :]


@only_our_errors
def from_subspace(problem: Problem, X: Any, Y: Any) -> Array:
    """K = YX⁻¹, where ℳ is positive definite on the columns of [X; Y].

    Parameters
    ----------
    problem : Problem
    X : (n, n) matrix
    Y : (q, n) matrix

    Returns
    -------
    ndarray
        K.

    Examples
    --------
    >>> import workbench as wb
    >>> problem = wb.Problem([[1, 0], [0, -1]], [1, 0])
    >>> from_subspace(problem, *to_subspace(problem, [[2, 1]])).round(9).tolist()
    [[2.0, 1.0]]
    """
    data = _Data.of(problem)
    X, Y = clean_argument(X, "X", (data.n, data.n)), clean_argument(Y, "Y", data.B.T.shape)
    if np.linalg.matrix_rank(X) < data.n:
        raise InputError("X must be nonsingular")
    K = np.linalg.solve(X.T, Y.T).T
    _require_definite(data.room(K), "ℳ must be positive definite on the columns of [X; Y]")
    return K


@only_our_errors
def to_subspace(problem: Problem, K: Any) -> tuple[Array, Array]:
    """(X, Y) with K = YX⁻¹ and orthonormal [X; Y]. It need not be invariant under ℳ.

    Parameters
    ----------
    problem : Problem
    K : (q, n) matrix
        Strictly dissipating.

    Returns
    -------
    X, Y : ndarray
    """
    data = _Data.of(problem)
    basis = np.linalg.qr(data.graph(K))[0]
    return basis[: data.n], basis[data.n :]


@only_our_errors
def from_h2(problem: Problem, H2: Any, *, sharp: bool = True) -> Array:
    """K = Q₂₁Q₁₁⁻¹ + (Q₂₂ − Q₂₁Q₁₁⁻¹Q₁₂)H₂, from the eigenvectors of ℳ.

    With Ĥ = H₂(I − Q₁₂H₂)⁻¹Q₁₁, K is dissipating exactly when Λ₊ − Ĥ*|Λ₋|Ĥ ≻ 0. ``sharp=False``
    demands the paper's sufficient condition, min Λ₊ > ‖Ĥ‖² max |Λ₋|.

    Parameters
    ----------
    problem : Problem
    H2 : (q, n) matrix
    sharp : bool

    Returns
    -------
    ndarray
        K.

    Examples
    --------
    >>> import workbench as wb
    >>> problem = wb.Problem([[1, 0], [0, -1]], [1, 0])
    >>> from_h2(problem, to_h2(problem, [[2, 1]])).round(9).tolist()
    [[2.0, 1.0]]
    """
    data = _Data.of(problem)
    values, vectors = data.eigenpairs(full_rank=True)
    n, q = data.B.shape
    H2 = clean_argument(H2, "H2", (q, n))
    remainder = np.eye(n) - vectors[:n, :q] @ H2
    if np.linalg.matrix_rank(remainder) < n:
        raise InputError("I − Q₁₂H₂ must be nonsingular")
    H1 = np.linalg.solve(vectors[:n, q:], remainder)
    H = np.linalg.solve(H1.T, H2.T).T
    if not sharp and (needed := np.linalg.norm(H, 2) ** 2 * -values[0]) >= values[q]:
        raise InputError(f"min Λ₊ = {values[q]:.6g} must exceed ‖Ĥ‖² max |Λ₋| = {needed:.6g}")
    balance = np.diag(values[q:]) + H.conj().T * values[:q] @ H
    _require_definite(balance, "Λ₊ − Ĥ*|Λ₋|Ĥ must be positive definite")
    return vectors[n:, q:] @ H1 + vectors[n:, :q] @ H2


@only_our_errors
def to_h2(problem: Problem, K: Any) -> Array:
    """The H₂ of a strictly dissipating K. It meets the sharp condition, maybe not the paper's.

    Parameters
    ----------
    problem : Problem
    K : (q, n) matrix
        Strictly dissipating.

    Returns
    -------
    ndarray
        H₂.
    """
    data = _Data.of(problem)
    graph = data.graph(K)
    return data.eigenpairs(full_rank=True)[1][:, : -data.n].conj().T @ graph


@only_our_errors
def from_pencil(problem: Problem, D: Any) -> Array:
    """K = YX⁻¹, where [X; Y] spans the positive eigenspace of the pencil (ℳ, 𝒟), 𝒟 ≻ 0.

    Parameters
    ----------
    problem : Problem
    D : (n + q, n + q) matrix

    Returns
    -------
    ndarray
        K.

    Examples
    --------
    >>> import workbench as wb
    >>> problem = wb.Problem([[1, 0], [0, -1]], [1, 0])
    >>> from_pencil(problem, to_pencil(problem, [[2, 1]])).round(9).tolist()
    [[2.0, 1.0]]
    """
    data = _Data.of(problem)
    data.eigenpairs()
    D = clean_argument(D, "D", data.M.shape)
    _require_definite(D, "D must be symmetric positive definite")
    basis = scipy.linalg.eigh(data.M, D)[1][:, -data.n :]
    return from_subspace(problem, basis[: data.n], basis[data.n :])


@only_our_errors
def to_pencil(problem: Problem, K: Any) -> Array:
    """A 𝒟 that gives K back: ([U N][U N]*)⁻¹, with U = [I; K] and N spanning ker U*ℳ.

    The 𝒟 in the paper's proof shows that the pencil exists, but in general gives another K.

    Parameters
    ----------
    problem : Problem
    K : (q, n) matrix
        Strictly dissipating.

    Returns
    -------
    ndarray
        𝒟.
    """
    data = _Data.of(problem)
    U = data.graph(K)
    N = np.linalg.qr(data.M @ U, mode="complete")[0][:, data.n :]
    inverse = np.linalg.inv(np.hstack([U, N]))
    return inverse.conj().T @ inverse


@dataclass(frozen=True)
class _Data:
    Q: Array
    B: Array
    C: Array

    @classmethod
    def of(cls, problem: Problem, output_feedback: bool = False) -> _Data:
        require_problem(problem)
        if problem.C is not None and not output_feedback:
            raise InputError("only Skelton's parametrization covers output feedback")
        require_memory(16 * (problem.n + problem.q) ** 2, "a parametrization", "reduce the model")
        if problem.constraint is not None:
            raise InputError("the parametrizations take no constraint; project the model first")
        found, identity = dense_dynamics(problem), np.eye(problem.n)
        shifted = found.A + problem.margin * (identity if found.M is None else found.M)
        return cls(shifted + shifted.conj().T, found.B, identity if found.C is None else found.C)

    @property
    def n(self) -> int:
        return len(self.Q)

    @property
    def M(self) -> Array:
        return saddle_matrix(self.Q / 2, self.B)

    def room(self, K: Array) -> Array:
        """Minus twice the closed loop's symmetric part."""
        loop = self.B @ K @ self.C
        return loop + loop.conj().T - self.Q

    def dissipating(self, K: Any) -> Array:
        K = clean_argument(K, "K", (self.B.shape[1], len(self.C)))
        _require_definite(
            self.room(K), "K must be strictly dissipating (for a least K, solve at a larger margin)"
        )
        return K

    def graph(self, K: Any) -> Array:
        return np.vstack([np.eye(self.n), self.dissipating(K)])

    def eigenpairs(self, full_rank: bool = False) -> tuple[Array, Array]:
        if full_rank and np.linalg.matrix_rank(self.B) < self.B.shape[1]:
            raise InputError("B must have full column rank, or ℳ is singular")
        values, vectors = np.linalg.eigh(self.M)
        if values[-self.n] <= _ROUNDING * abs(values).max():
            raise InputError(
                "Q must be negative definite on ker B*, by more than the rounding error of its "
                "largest entry. If it is not at all, no strictly dissipating K exists"
            )
        return values, with_standard_sign(vectors)


def _require_definite(X: Array, condition: str) -> None:
    # With a unit diagonal, no large entry hides the others.
    unit = with_unit_diagonal(X)
    if abs(unit - unit.conj().T).max() > SAVED_ACCURACY * abs(unit).max():
        raise InputError(f"{condition}, but the matrix is not symmetric")
    values = np.linalg.eigvalsh(unit)
    if values[0] <= _ROUNDING * abs(values).max():
        raise InputError(
            f"{condition}, but with a unit diagonal its least eigenvalue is {values[0]:.3g}"
        )


def _full_rank(X: Array) -> tuple[Array, Array]:
    """X = left·right, where left has independent columns and right orthonormal rows."""
    rank = np.linalg.matrix_rank(X)
    if not rank:
        raise InputError("B and C must not be zero")
    if rank == X.shape[1]:
        return X, np.eye(rank)
    right = with_standard_sign(np.linalg.svd(X)[2][:rank].conj().T).conj().T
    return X @ right.conj().T, right


def _skelton_ball(Q: Array, B: Array, C_adjoint: Array, R: Array) -> tuple[Array, Array, Array]:
    """Skelton's H = centre + left·L·right, for B and C* of full column rank."""
    _require_definite(R, "R must be symmetric positive definite")
    gain = np.linalg.solve(R, B.conj().T)
    _require_definite(B @ gain - Q, "BR⁻¹B* − Q must be positive definite (take a smaller R)")
    Phi = np.linalg.inv(B @ gain - Q)
    seen = C_adjoint.conj().T @ Phi
    right = _power(seen @ C_adjoint, -0.5)
    # Φ − ΦC*(CΦC*)⁻¹CΦ, in a form that is exactly zero where C has no kernel.
    N = scipy.linalg.null_space(C_adjoint.conj().T)
    unseen = N @ np.linalg.solve(N.conj().T @ (B @ gain - Q) @ N, N.conj().T)
    S = np.linalg.inv(R) - gain @ unseen @ gain.conj().T
    _require_definite((S + S.conj().T) / 2, "Q must be negative definite on ker C, so that S ≻ 0")
    return -gain @ seen.conj().T @ right @ right, _power(S, 0.5), right


def _power(X: Array, exponent: float) -> Array:
    values, vectors = np.linalg.eigh(X)
    return (vectors * values**exponent) @ vectors.conj().T
