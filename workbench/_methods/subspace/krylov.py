"""The dual solver on a rational Krylov space of S and B.

On a subspace that contains range(B), the least norm is a lower bound that grows with the subspace.
The minimiser is made of the vectors (σI − S)⁻¹B with σ an eigenvalue of KB/2, so shift-and-invert
steps from B reach it quickly, however fine the mesh.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from workbench._base import progress
from workbench._base.matrix import Array
from workbench._base.memory import memory_budget
from workbench._linalg.arithmetic import DOUBLES, frobenius, sym
from workbench._linalg.basis import Basis
from workbench._methods.candidate import Candidate
from workbench._model.reduction import Reduction, reduce
from workbench._model.spectrum import Spectrum
from workbench._model.standard_form import Pair, StandardForm
from workbench._results.solution import Step

Solver = Callable[[Reduction], Candidate]

_MAX_STEPS = 80
_MAX_DIMENSION = 2000
# A pole is moved after this many steps, unless the last three shrank the change by this factor.
_STEPS_PER_POLE, _FAST = 4, 3e-2
# The norm and the constraint are right to the square of the change in K.
_SETTLED = 1e-8
_NEARLY_SETTLED = 1e-6


class Krylov:
    """Keeps its subspace, which serves every margin of the same plant."""

    def __init__(self, form: StandardForm, range_basis: Array) -> None:
        self._basis = Basis(len(form.B), [form.H, form.M], form.project)
        self._block = self._basis.extend(range_basis)
        self._B = self._basis.V.T @ form.B
        n = len(form.B)
        worthwhile = _MAX_DIMENSION if form.is_sparse else max(n / 3, _MAX_DIMENSION / 10)
        self._limit = min(worthwhile, memory_budget() / (24 * n))
        self._first_block = self._block

    def solve(self, spectrum: Spectrum, solver: Solver, guide: Solver | None = None) -> Candidate:
        """A ``guide`` is a cheaper solver that stands in until its norm has settled."""
        form, basis = spectrum.form, self._basis
        if form.M is not None:
            # With a metric, S changes with the margin by more than a shift, and so does the space.
            self._block = self._first_block
        poles = _Poles(spectrum)
        found = self._solve_projected(form, guide or solver)
        history: list[Step] = []
        changes: list[float] = []
        for step in range(_MAX_STEPS):
            if found.failure or basis.size > self._limit:
                break
            progress.report(f"enlarging the subspace, now of dimension {basis.size}")
            # Krylov steps explore every input's direction, but a pole on an eigenvalue can spoil
            # their recurrence. Steps from the true residual repair it, and have the last word.
            nearly = bool(changes) and changes[-1] <= _NEARLY_SETTLED
            repairing = found.K.any() and (nearly or (step > 2 * _STEPS_PER_POLE and step % 2))
            start = self._residual(form, found.K) if repairing else self._block
            block = basis.extend(poles.apply(start, found.K @ self._padded(self._B), changes))
            if block.size and not repairing:
                self._block = block
            before, found = found, self._solve_projected(form, guide or solver)
            history += found.history[-1:]
            changes.append(
                _rise(before.K, found.K) if guide else self._change(form, before.K, found.K)
            )
            if guide and (changes[-1] <= _NEARLY_SETTLED or step >= _MAX_STEPS // 2):
                guide, found = None, self._solve_projected(form, solver)
            elif repairing and changes[-1] <= _SETTLED and not found.failure:
                return self._lifted(found, history)
        found = self._solve_projected(form, solver) if guide else found
        failure = found.failure or f"the subspace grew to dimension {basis.size} without settling"
        return replace(self._lifted(found, history), failure=failure)

    def _residual(self, form: StandardForm, K: Array) -> Array:
        """The part of S·rowspace(K) that leaves the subspace."""
        V, (_, values, rows) = self._basis.V, np.linalg.svd(K, full_matrices=False)
        image = form.pair.S @ (V @ rows[values > _SETTLED * values[0]].T)
        return image - V @ (V.T @ image)

    def _pair(self, form: StandardForm) -> Pair:
        H, M = self._basis.projected
        return replace(form.pair, S=H + M * form.margin, B=self._padded(self._B))

    def _padded(self, X: Array) -> Array:
        return np.vstack([X, np.zeros((self._basis.size - len(X), X.shape[1]))])

    def _solve_projected(self, form: StandardForm, solver: Solver) -> Candidate:
        reduction = reduce(self._pair(form))
        if reduction.status in ("feasible", "borderline"):
            return solver(reduction)
        failure = "the problem is infeasible" if reduction.status == "infeasible" else None
        return Candidate(reduction.pair.B.T * 0, failure=failure)

    def _change(self, form: StandardForm, before: Array, K: Array) -> float:
        """How far the K of the last subspace is from serving this one."""
        if not K.any():
            return np.inf
        before, pair = self._padded(before.T).T, self._pair(form)
        moved = frobenius(K - before) / frobenius(K)
        # A spectral minimiser is not unique and may wander, so feasibility counts as well.
        excess = DOUBLES.largest_eigenvalue(pair.S - sym(pair.B @ before))
        rounding = 4 * DOUBLES.eps * (frobenius(pair.S) + frobenius(pair.B @ K))
        return float(moved / 100 if excess <= rounding else moved)

    def _lifted(self, found: Candidate, history: list[Step]) -> Candidate:
        V = self._basis.V
        return Candidate(found.K @ V.T, [V @ dual for dual in found.duals], history)


def _rise(before: Array, K: Array) -> float:
    """The change in K that the rise of its norm stands for. A guide's K itself may wander."""
    return float(max(1 - frobenius(before) / frobenius(K), 0) ** 0.5) if K.any() else np.inf


class _Poles:
    """Applies a resolvent, and moves its pole when convergence is slow."""

    def __init__(self, spectrum: Spectrum) -> None:
        self._spectrum = spectrum
        self._used: list[float] = []
        self._steps = 0
        # A sparse plant has been factored at zero already, for its status and for the check.
        self._solve = spectrum.resolvent(0) if spectrum.form.is_sparse else None

    def apply(self, block: Array, KB: Array, changes: list[float]) -> Array:
        self._steps += 1
        if self._solve is None:
            due = self._steps > 2
        else:
            slow = len(changes) > 3 and not changes[-1] < _FAST * changes[-4]
            due = self._steps > _STEPS_PER_POLE and slow
        if due and (pole := self._next_pole(KB)):
            self._used.append(pole)
            self._solve = None
            self._solve, self._steps = self._spectrum.resolvent(pole), 1
        return self._spectrum.form.pair.S @ block if self._solve is None else self._solve(block)

    def _next_pole(self, KB: Array) -> float | None:
        wanted = abs(np.linalg.eigvals(KB)) / 2
        if not wanted.any() and self._solve is None:
            return float(self._spectrum.form.pair.tolerance)
        if not wanted.any():
            # The subspace has not met a growing direction yet: aim at the fastest one.
            form = self._spectrum.form
            top, _ = self._spectrum.largest(form.pair.S, None, form.B.T * 0)
            wanted = np.array([1.01 * top])
        wanted = wanted[wanted > max(1e-6 * wanted.max(), 0)]
        if not wanted.size:
            return None
        if not self._used:
            return float(np.sqrt(wanted.max() * np.median(wanted)))
        distances = abs(np.log(wanted[:, None] / self._used)).min(axis=1)
        return float(wanted[distances.argmax()]) if distances.max() > np.log(2) else None
