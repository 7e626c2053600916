"""The plant in the coordinates y = Rx, in which its own energy x*Mx is ‖y‖² and the margin is 0."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import scipy

from workbench._base.matrix import AnyArray, Array, is_sparse
from workbench._linalg.fill import require_room_to_factor
from workbench._linalg.superlu import SparseLU
from workbench._methods.growth.inequality import adjoint
from workbench._model.dynamics import Dynamics

Operator = Callable[[Array], Array]

# As for the standard form: a column depends on others that leave this many rounding errors of it.
_RANK_TOLERANCE = 16 * np.finfo(float).eps
_GRADED = 1e3


class Plant:
    """ẏ = Ay + Bu. A sparse A is never formed in these coordinates, only applied."""

    def __init__(self, dynamics: Dynamics, margin: float) -> None:
        self.dynamics, self.margin, self.is_sparse = dynamics, margin, is_sparse(dynamics.A)
        self.n = n = dynamics.B.shape[0]
        parts = [X for X in (dynamics.A, dynamics.B, dynamics.M) if X is not None]
        self.dtype = np.result_type(*(X.dtype for X in parts))
        identity = scipy.sparse.eye_array(n, format="csr") if self.is_sparse else np.eye(n)
        self.M = identity if dynamics.M is None else dynamics.M
        self.shifted = (dynamics.A + margin * self.M).astype(self.dtype)
        rates = abs(self.shifted).sum(axis=1) / self.M.diagonal().real
        # A few penalised rows do not set the size of the rest.
        self.size = float(min(rates.max(), _GRADED * np.median(rates)) or rates.max())
        self.spread = float(rates.max() / self.size) * _GRADED if self.size else 1.0
        self.root = None if dynamics.M is None else _root(dynamics.M)
        self._unweighted = None if dynamics.M is None else _solver(self.M.astype(self.dtype))
        self.B = self.from_force(dynamics.B).astype(self.dtype)

    @cached_property
    def A(self) -> Array:
        """Of a dense plant."""
        return adjoint(self.from_force(adjoint(self.from_force(self.shifted))))

    @cached_property
    def inputs(self) -> Array:
        """Orthonormal columns that span range(B)."""
        lengths = np.linalg.norm(self.B, axis=0)
        B = self.B[:, lengths > 0] / lengths[lengths > 0]
        if not B.size:
            return B
        Q, R, _ = scipy.linalg.qr(B, mode="economic", pivoting=True)
        return Q[:, abs(R.diagonal()) > _RANK_TOLERANCE * min(self.n, 10_000) ** 0.5]

    @cached_property
    def kernel(self) -> Array:
        """Orthonormal columns that span ker B*, of a dense plant."""
        N, rows = complement(self.inputs), abs(self.A).max(axis=1)
        if N.size and rows.max() > _GRADED**2 * np.median(rows) > 0:
            # In echelon form, a penalised row enters one column and swamps no other.
            order = np.argsort(-rows)
            N[order] = adjoint(np.linalg.qr(adjoint(N[order]))[1])
        return N

    def on_kernel(self, Y: Array) -> Array:
        for _ in range(2):
            Y = Y - self.inputs @ (adjoint(self.inputs) @ Y)
        return Y

    def from_state(self, X: Array) -> Array:
        return X if self.root is None else self.root @ X

    def to_force(self, Y: Array) -> Array:
        return Y if self.root is None else self.root.conj().T @ Y

    def from_force(self, F: Array) -> Array:
        if self._unweighted is None:
            return F
        if self.is_sparse:
            return self.from_state(self._unweighted[0](F))
        return scipy.linalg.solve_triangular(self.root, F, trans="C")

    def to_state(self, Y: Array) -> Array:
        if self._unweighted is None:
            return Y
        if self.is_sparse:
            return self._unweighted[0](self.to_force(Y))
        return scipy.linalg.solve_triangular(self.root, Y)

    def times(self, Y: Array) -> Array:
        return self.from_force(self.shifted @ self.to_state(Y))

    def adjoint_times(self, Y: Array) -> Array:
        return self.from_force(self.shifted.conj().T @ self.to_state(Y))

    def resolvents(self, pole: complex, hermitian: bool = False) -> tuple[Operator, Operator]:
        """(pole − A)⁻¹ and its adjoint, or the same of A's Hermitian part."""
        A = (self.shifted + self.shifted.conj().T) / 2 if hermitian else self.shifted
        direct, turned = _solver(pole * self.M - A)
        return (
            lambda Y: self.from_state(direct(self.to_force(Y))),
            lambda Y: self.from_state(turned(self.to_force(Y))),
        )


def complement(Q: Array) -> Array:
    """Of orthonormal columns. Rows that they leave alone stay unmixed, and keep their digits."""
    touched = Q.any(axis=1)
    N = np.zeros((len(Q), len(Q) - Q.shape[1]), Q.dtype)
    free = np.flatnonzero(~touched)
    N[free, np.arange(len(free))] = 1
    if touched.any():
        order = np.flatnonzero(touched)[np.argsort(-abs(Q[touched]).max(axis=1))]
        N[order, len(free) :] = np.linalg.qr(Q[order], mode="complete")[0][:, Q.shape[1] :]
    return N


def extension(Q: Array, X: Array, least: float) -> Array:
    """Orthonormal columns for what is new in X, beside the orthonormal Q."""
    lengths = np.linalg.norm(X, axis=0)
    X = X[:, lengths > 0] / lengths[lengths > 0]
    for threshold in (least, 0.1):
        if not X.size:
            break
        X = X - Q @ (adjoint(Q) @ X)
        X, R, _ = scipy.linalg.qr(X, mode="economic", pivoting=True, check_finite=False)
        X = X[:, abs(R.diagonal()) > threshold]
    return X


def _root(M: AnyArray) -> AnyArray:
    """R with M = R*R: triangular, or if it is sparse a permutation of that."""
    if not is_sparse(M):
        return scipy.linalg.cholesky(M)
    lu = _factored(M, threshold=0)
    U, places = lu.factor.U, lu.factor.perm_c[lu.back]
    scaling = scipy.sparse.diags_array(1 / np.sqrt(U.diagonal().real))
    return scipy.sparse.csr_array((scaling @ U)[:, places])


def _solver(F: AnyArray) -> tuple[Operator, Operator]:
    """F⁻¹ and its adjoint."""
    if not is_sparse(F):
        getrf, getrs = scipy.linalg.get_lapack_funcs(("getrf", "getrs"), (F,))
        lu, pivots, singular = getrf(F)
        if singular:
            raise np.linalg.LinAlgError("a shift is an eigenvalue")
        return lambda X: getrs(lu, pivots, X)[0], lambda X: getrs(lu, pivots, X, trans=2)[0]
    factor = _factored(F, threshold=0.01)

    def solve(X: Array, trans: str) -> Array:
        if np.iscomplexobj(X) and F.dtype.kind != "c":
            return solve(X.real, trans) + 1j * solve(X.imag, trans)
        return factor.solve(X, trans)

    return lambda X: solve(X, "N"), lambda X: solve(X, "H")


def _factored(F: AnyArray, threshold: float) -> SparseLU:
    require_room_to_factor(abs(F) + abs(F.T))
    mode = {"SymmetricMode": True}
    return SparseLU(F, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=threshold, options=mode)
