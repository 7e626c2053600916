"""The top of a sparse plant's spectrum. Ritz values bound it below, and inertia above."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
import scipy

from workbench._base import progress
from workbench._base.errors import ConvergenceError
from workbench._base.matrix import AnyArray, Array
from workbench._linalg.arithmetic import DOUBLES, sym
from workbench._linalg.basis import Basis
from workbench._linalg.elimination import Elimination
from workbench._linalg.householder import Range, range_of
from workbench._linalg.inertia import Border, Factored, factored
from workbench._model.spectrum import Top
from workbench._model.standard_form import StandardForm

_KRYLOV_STEPS = 24
_SHIFTS = 60
# A Ritz value can creep, so it has settled only once it moves by this share of the tolerance.
_SETTLED = 1e-3
# A sum of n like terms errs by up to n·eps, not the tolerance's 16. An enclosure that stays in that
# range for this many shifts stands, with its width.
_STALLS = 4
_MAX_DIRECTIONS = 16
# With more eigenvalues above the target, a Krylov space about it will not resolve the largest.
_FEW_ABOVE = 8
# A random start is as unlikely as this to have so small a share of a given direction.
_UNLIKELY = 1e-7
_UNSTABLE = 'S has no stable sparse factorisation; use method="dual"'


def elimination_for(form: StandardForm) -> Elimination:
    """It serves every margin and every balancing of this plant."""
    return Elimination(abs(form.H) + abs(form.metric()))


class SparseSpectrum:
    def __init__(
        self,
        form: StandardForm,
        twin: SparseSpectrum | None = None,
        plan: Elimination | None = None,
    ) -> None:
        """A ``twin`` has the same S, and lends its factorisation. A ``plan`` covers S's pattern."""
        self.form, self._twin, self._plan = form, twin, plan
        self._n = len(form.B)
        self._identity = scipy.sparse.eye_array(self._n, format="csr")
        self._random = np.random.default_rng(0)

    @cached_property
    def range(self) -> Range:
        return range_of(self.form.project(self.form.B), DOUBLES)

    @cached_property
    def Q(self) -> Array:
        return self.range.basis()

    @cached_property
    def at_zero(self) -> Factored | None:
        """tolerance·I − S, whose negative eigenvalues are the positive ones of S."""
        if self._twin:
            return self._twin.at_zero
        progress.report("factoring the sparse matrix")
        pair = self.form.pair
        return self._factored(self._identity * pair.tolerance - pair.S)

    @cached_property
    def on_kernel(self) -> Factored | None:
        return self.at_zero and self.at_zero.bordered(Border.constraint(self.Q))

    @cached_property
    def status(self) -> str:
        if self.at_zero is None or self.on_kernel is None:
            if self.top(self.form.pair.S, None, on_kernel=True).value > 0:
                return "infeasible"
            raise ConvergenceError(_UNSTABLE)
        if not self.at_zero.negatives:
            return "dissipative"
        if self.on_kernel.negatives:
            return "infeasible"
        if self.range.rank == self.form.dimension:
            return "feasible"
        # A neutral direction dominates the inverse so strongly that a few steps isolate it.
        pair, x = self.form.pair, self._start(1)
        for _ in range(3):
            # What is left of x bounds the start's share of such a direction, which is about one.
            x = self._projected(self.on_kernel.solve(x)) * (2 * pair.tolerance)
            if np.linalg.norm(x) < _UNLIKELY:
                return "feasible"
        neutral = np.vdot(x, pair.S @ x) >= -pair.tolerance * np.vdot(x, x)
        return "borderline" if neutral else "feasible"

    def resolvent(self, pole: float) -> Callable[[Array], Array] | None:
        # Where no second factor fits, the first has to serve, at the price of more steps.
        moved = pole and self._elimination.has_room()
        shifted = (
            self._factored(self._identity * pole - self.form.pair.S) if moved else self.at_zero
        )
        return None if shifted is None else shifted.solve

    def kernel_solver(self) -> Callable[[Array], Array]:
        if (on_kernel := self.on_kernel) is None:
            raise ConvergenceError(_UNSTABLE)
        return lambda X: self._projected(on_kernel.solve(self._projected(X)))

    def harmonic_basis(self) -> Array:
        if self.range.rank == self.form.dimension:
            return self.Q
        return self.Q + self.kernel_solver()(self.form.pair.S @ self.Q)

    def coupled_neutral(self) -> Array | None:
        pair, X = self.form.pair, self.harmonic_basis()
        x = X[:, np.argmax(np.linalg.norm(X, axis=0))]
        length = np.linalg.norm(x)
        neutral = x @ (pair.S @ x) >= -pair.tolerance * length**2
        return x / length if neutral and length**2 * pair.tolerance > pair.size else None

    def is_below(self, K: Array) -> bool:
        """Whether no eigenvalue of S − Sym(BK) exceeds the tolerance."""
        progress.report("counting the closed loop's eigenvalues")
        return self.at_zero is not None and not self.at_zero.bordered(self._border(K)).negatives

    def largest(self, H: AnyArray, M: AnyArray, K: Array) -> tuple[float, float]:
        top = self.top(H, M, K if K.any() else None)
        return top.value, top.blur

    def growing_directions(self) -> tuple[int | None, Array | None]:
        count = None if self.on_kernel is None else self.on_kernel.negatives
        return count, self._directions(count) if count and count <= _MAX_DIRECTIONS else None

    def _directions(self, count: int) -> Array | None:
        """Columns whose addition to B leaves no growing direction, given how many there are.

        If S is positive on span(X), of the greatest possible dimension, then it is not positive on
        the vectors orthogonal to SX.
        """
        S = self.form.pair.S
        solve = self._above(S, None, Border.constraint(self.Q), 1.1 * self.top(S, None).value)[1]
        basis, block = Basis(self._n, [S], self._projected), self._start(count + 2)
        for _ in range(_KRYLOV_STEPS):
            block = basis.extend(self._projected(solve.solve(block)))
            values, vectors = np.linalg.eigh(basis.projected[0])
            if len(values) >= count and values[-count] > 0:
                X = basis.V @ vectors[:, : -count - 1 : -1]
                return np.linalg.qr(self._projected(S @ X))[0]
        return None

    def top(self, H: AnyArray, M: AnyArray, K: Array | None = None, on_kernel: bool = False) -> Top:
        """The largest eigenvalue of the pencil (H − Sym(BK), M), to within the tolerance.

        Shift and invert from above, with shifts that close in until one is within the tolerance of
        the Ritz value. Often the factorisation at zero gets that close, and one count confirms it.
        """
        border = Border.empty(self._n) if K is None else self._border(K)
        border = Border.constraint(self.Q) if on_kernel else border
        if (quick := self._top_from_zero(H, M, K, border, on_kernel)) is not None:
            return quick
        weights = 1.0 if M is None else M.diagonal()
        discs = (H.diagonal() - abs(H.diagonal()) + abs(H).sum(axis=1)) / weights
        tolerance = self.form.pair.tolerance
        ceiling, inverse = self._above(H, M, border, discs.max() + 64 * tolerance)
        x, stalls = self._start(1), 0
        for _ in range(_SHIFTS):
            progress.report("enclosing the largest eigenvalue")
            value, x, change = self._ritz(H, M, K, inverse, x, on_kernel)
            width = tolerance * np.vdot(x, x)
            reach = max(width, 10 * change)
            while value + reach < ceiling:
                closer = self._shifted(H, M, border, value + reach)
                if closer is not None:
                    ceiling, inverse = value + reach, closer
                    break
                x = x / np.linalg.norm(x) + self._start(1) / self._n**0.5
                reach = max(4 * reach, np.sqrt(reach * (ceiling - value)))
            is_sharp = ceiling - value <= 4 * width
            stalls += ceiling - value <= self._n * width / 16
            if is_sharp or stalls == _STALLS:
                vector = self._ritz(H, M, K, inverse, x, on_kernel)[1][:, 0]
                return Top(value, vector) if is_sharp else Top(ceiling, vector, ceiling - value)
        raise ConvergenceError("the largest eigenvalue of the sparse plant could not be enclosed")

    def _top_from_zero(
        self, H: AnyArray, M: AnyArray, K: Array | None, border: Border, on_kernel: bool
    ) -> Top | None:
        """The same, if it lies among the few eigenvalues nearest to the target."""
        if self.at_zero is None:
            return None
        inverse = self.on_kernel if on_kernel else self.at_zero.bordered(border)
        if inverse is None or inverse.negatives > _FEW_ABOVE:
            return None
        value, x, change = self._ritz(H, M, K, inverse, self._start(1), on_kernel)
        pair = self.form.pair
        width = pair.tolerance * np.vdot(x, x)
        if 10 * change > width:
            return None
        if H is pair.S and M is None and not inverse.negatives and value + 3 * width >= 0:
            closest: Factored | None = inverse
        else:
            closest = self._shifted(H, M, border, value + width)
        if closest is None:
            return None
        return Top(value, self._ritz(H, M, K, closest, x, on_kernel)[1][:, 0])

    def _ritz(
        self, H: AnyArray, M: AnyArray, K: Array | None, inverse: Factored, x: Array, kernel: bool
    ) -> tuple[float, Array, float]:
        """The top Ritz pair of a Krylov space from x, and the value's last change."""
        # Once the space runs out, what is normalised is noise, which must stay in the kernel too.
        basis = Basis(self._n, [H, M], self._projected if kernel else self.form.project)
        value, change, block = -np.inf, np.inf, x
        for _ in range(_KRYLOV_STEPS):
            block = inverse.solve(block if M is None else M @ block)
            if kernel:
                # Orthogonalising first keeps cancellation from magnifying the drift off the kernel.
                block = self._projected(block - basis.V @ (basis.V.T @ block))
            block = basis.extend(block)
            if not block.size:
                change = 0.0
                break
            loop = basis.projected[0]
            if K is not None:
                loop = loop - sym(basis.V.T @ self.form.B @ (K @ basis.V))
            values, vectors = scipy.linalg.eigh(loop, basis.projected[1])
            value, change, y = values[-1], values[-1] - value, vectors[:, -1:]
            if change <= self.form.pair.tolerance * _SETTLED:
                break
        return value, basis.V @ y, change

    def _above(
        self, H: AnyArray, M: AnyArray, border: Border, shift: float
    ) -> tuple[float, Factored]:
        """A shift above the spectrum, from a guess."""
        step = max(abs(shift), 1e-6 * self.form.pair.size)
        for _ in range(_SHIFTS):
            if (inverse := self._shifted(H, M, border, shift)) is not None:
                return shift, inverse
            shift, step = shift + step, 8 * step
        raise ConvergenceError("no shift above the sparse plant's spectrum was found")

    def _shifted(self, H: AnyArray, M: AnyArray, border: Border, shift: float) -> Factored | None:
        """shift·M − H with its border, if that is positive definite."""
        inverse = self._factored((self._identity if M is None else M) * shift - H)
        inverse = inverse and inverse.bordered(border)
        return inverse if inverse and not inverse.negatives else None

    def _border(self, K: Array) -> Border:
        return Border.feedback(self.Q, self.range.R @ K)

    def _factored(self, F: AnyArray) -> Factored | None:
        if self.form.constraint is None:
            return factored(F, self._elimination)
        return self.form.constraint.factored(F)

    @cached_property
    def _elimination(self) -> Elimination:
        if self._twin:
            return self._twin._elimination
        return self._plan or elimination_for(self.form)

    def _projected(self, X: Array) -> Array:
        X = self.form.project(X)
        for _ in range(2):
            X = X - self.Q @ (self.Q.T @ X)
        return X

    def _start(self, columns: int) -> Array:
        return self.form.project(self._random.standard_normal((self._n, columns)))
