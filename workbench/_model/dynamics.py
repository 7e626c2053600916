"""The one place where a model becomes M ẋ = (A − BKC)x with the energy x*Mx.

Each entry of ``KINDS`` takes one of the problem's optional matrices into that form. It is written
over an ``Algebra``, so that doubles and rationals share it. Only the checker repeats this.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from workbench._base.matrix import Array, dense, is_sparse
from workbench._linalg.kernels import kernel_basis, without_noise
from workbench._linalg.poles import MAX_POLES, Poles, poles_of, row_rates
from workbench._model.problem import Problem
from workbench._model.projection import without_held_states


@dataclass(frozen=True)
class Kernel:
    """The states x = ``basis``·z with Jx = 0.

    The basis has orthonormal columns, or in rationals it is the orthogonal projector. Then ``rest``
    projects on the other states, which are left to decay by themselves at this ``rate``.
    """

    basis: Any
    rest: Any = None
    rate: Any = None


@dataclass(frozen=True)
class Algebra:
    """The operations in which the kinds of matrix differ.

    ``divide(X, Y)`` is XY⁻¹ for Y = Y*. ``kernel`` gives None for a constraint too large for a
    basis.
    """

    product: Callable[[Any, Any], Any]
    adjoint: Callable[[Any], Any]
    divide: Callable[[Any, Any], Any]
    kernel: Callable[[Any], Kernel | None]

    def hermitian(self, X: Any) -> Any:
        return (X + self.adjoint(X)) / 2

    def congruent(self, X: Any, T: Any) -> Any:
        return self.product(self.adjoint(T), self.product(X, T))

    def restricted(self, W: Any, kernel: Kernel | None) -> Any:
        """A weight on the constrained states."""
        if kernel is None or W is None:
            return W
        inside = self.hermitian(self.congruent(W, kernel.basis))
        return inside if kernel.rest is None else inside + self.congruent(W, kernel.rest)


IN_DOUBLES = Algebra(
    lambda X, Y: X @ Y,
    lambda X: X.conj().T,
    lambda X, Y: np.linalg.solve(Y.T, X.T).T,
    lambda J: None if is_sparse(J) else Kernel(kernel_basis(J)),
)


@dataclass(frozen=True)
class Dynamics:
    """None is the identity. The user's equation was multiplied from the left by ``weight``.

    A constraint has either given the states a ``kernel``, or is still to be imposed, as ``J``.
    """

    A: Any
    B: Any
    C: Any = None
    M: Any = None
    weight: Any = None
    kernel: Kernel | None = None
    J: Any = None

    @property
    def basis(self) -> Any:
        """The user's states are ``basis`` times these."""
        return self.kernel and self.kernel.basis

    def lifted(self, X: Array) -> Array:
        """Columns in the user's states."""
        return X if self.kernel is None else self.basis @ X


def _with_mass(dynamics: Dynamics, E: Any, algebra: Algebra) -> Dynamics:
    return replace(dynamics, M=algebra.hermitian(E))


def _with_constraint(dynamics: Dynamics, J: Any, algebra: Algebra) -> Dynamics:
    """The multipliers do no work on ker J, so the problem is the usual one there."""
    if (kernel := algebra.kernel(J)) is None:
        return replace(dynamics, J=J)
    A, M = algebra.congruent(dynamics.A, kernel.basis), algebra.restricted(dynamics.M, kernel)
    if kernel.rest is not None:
        A -= kernel.rate * (kernel.rest if M is None else algebra.congruent(M, kernel.rest))
    B = algebra.product(algebra.adjoint(kernel.basis), dynamics.B)
    if kernel.rest is None:
        B = without_noise(B, np.linalg.norm(dynamics.B, axis=0))
    return replace(dynamics, A=A, B=B, M=M, kernel=kernel)


def _with_energy(dynamics: Dynamics, Q: Any, algebra: Algebra) -> Dynamics:
    Q = algebra.restricted(algebra.hermitian(Q), dynamics.kernel)
    W = Q if dynamics.M is None else algebra.divide(Q, dynamics.M)
    A, B = algebra.product(W, dynamics.A), algebra.product(W, dynamics.B)
    return replace(dynamics, A=A, B=B, M=Q, weight=W)


def _with_sensors(dynamics: Dynamics, C: Any, algebra: Algebra) -> Dynamics:
    if dynamics.kernel is None:
        return replace(dynamics, C=C)
    seen = algebra.product(C, dynamics.basis)
    if dynamics.kernel.rest is None:
        seen = without_noise(seen.T, np.linalg.norm(C, axis=1)).T
    return replace(dynamics, C=seen)


KINDS = {
    "E": _with_mass,
    "constraint": _with_constraint,
    "energy": _with_energy,
    "C": _with_sensors,
}


def dynamics_of(given: Mapping[str, Any], algebra: Algebra) -> Dynamics:
    dynamics = Dynamics(given["A"], given["B"])
    for name, fold in KINDS.items():
        if name in given:
            dynamics = fold(dynamics, given[name], algebra)
    return dynamics


def dense_dynamics(problem: Problem) -> Dynamics:
    """In dense doubles and the user's own units, complex if the data are."""
    given = {name: dense(X.floats) for name, X in problem._matrices.items()}
    return dynamics_of(without_held_states(given), IN_DOUBLES)


def sparse_dynamics(problem: Problem) -> Dynamics:
    """The same with all but B sparse, and any constraint still to be imposed."""
    given = {name: scipy.sparse.csr_array(X.floats) for name, X in problem._matrices.items()}
    return dynamics_of(given | {"B": dense(problem.B)}, IN_DOUBLES)


def closed_loop_poles(problem: Problem, K: Array) -> Poles:
    """They do not depend on the energy, so its rounding errors are kept out."""
    given = {name: dense(X.floats) for name, X in problem._matrices.items() if name != "energy"}
    given = without_held_states(given)
    found, K = dynamics_of(given, IN_DOUBLES), K @ given["C"] if "C" in given else K
    terms = abs(given["A"]) + abs(given["B"]) @ abs(K)
    slowest = row_rates(terms, given.get("E")).min(initial=np.inf)
    if (Z := found.basis) is not None:
        K, terms = K @ Z, abs(Z.T) @ terms @ abs(Z)
    return poles_of(found.A - found.B @ K, terms, found.M, slowest)


def closed_loop_of(problem: Problem, K: Array) -> Any:
    """See ``Solution.closed_loop``."""
    A, B, K = problem.A, dense(problem.B), K if problem.C is None else K @ dense(problem.C)
    if is_sparse(A) and problem.n > MAX_POLES:
        from scipy.sparse.linalg import aslinearoperator

        return aslinearoperator(A) - aslinearoperator(B) @ aslinearoperator(K)
    loop = dense(A) - B @ K
    if problem._outputs is None or problem.constraint is not None:
        return loop
    explicit = [X if problem.E is None else np.linalg.solve(dense(problem.E), X) for X in (loop, B)]
    return problem._outputs.with_feedback(explicit[0], explicit[1], K)
