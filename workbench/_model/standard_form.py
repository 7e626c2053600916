"""The problem in the form that the mathematics uses: real, symmetric and of unit size.

With energy xᵀMx the task is S − Sym(BKC) ⪯ 0 for S = H + δM. Complex data X + iY becomes
[[X, −Y], [Y, X]]. All scaling is by powers of two, so it changes no digit.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from workbench._base.errors import InputError
from workbench._base.matrix import AnyArray, Array, dense, is_sparse, real_form
from workbench._linalg.arithmetic import DOUBLES, Arithmetic, Scalar, frobenius, sym
from workbench._linalg.kernels import without_noise
from workbench._linalg.saddle import Constraint
from workbench._model.dynamics import IN_DOUBLES, Dynamics, dynamics_of
from workbench._model.problem import Problem
from workbench._model.projection import shrinkage, tilt, without_held_states
from workbench._model.routes import GRADED_INPUT_DIGITS, mixes_scales, require_room, spreads

# An eigenvalue within this many rounding errors of the data counts as zero.
_ZERO_TOLERANCE = 16
# Past this multiple of A, the margin sets the unit of size.
DWARFING_MARGIN = 2**20


@dataclass(frozen=True)
class Pair:
    """All that a solver sees. ``size`` bounds ‖S‖ and the terms that S was rounded from."""

    S: AnyArray
    B: Array
    size: Scalar
    arithmetic: Arithmetic

    @property
    def tolerance(self) -> Scalar:
        return _ZERO_TOLERANCE * self.arithmetic.eps * self.size

    def is_dissipative(self) -> bool:
        return self.arithmetic.is_below(self.S, self.tolerance)

    def size_with(self, K: Array) -> Scalar:
        """A bound on the closed loop's terms."""
        columns = zip(self.B.T, K, strict=True)
        return self.size + sum(frobenius(column) * frobenius(row) for column, row in columns)


@dataclass(frozen=True)
class Units:
    """The user's S is ``level`` times ours, an abscissa ``rate`` times, and K ``gain`` times."""

    level: Scalar
    rate: Scalar
    gain: Scalar


@dataclass(frozen=True)
class StandardForm:
    """``M`` and ``C`` are None for the identity; H and M may be sparse.

    ``terms`` holds the sizes of what each entry of H was rounded from; it is not symmetric. Where
    an energy or a basis made H from products, its errors are rounding errors of ``formed``.

    With a constraint, a dense form has the coordinates of a ``basis`` of its kernel. A sparse form
    keeps the ``constraint``, and an exact one decouples the other directions; ``idle`` counts
    those. Rounding errors are ``tilt`` times larger in that basis, and ``shrinkage`` times larger
    again beside what the products leave of B and C.
    """

    H: AnyArray
    M: AnyArray
    B: Array
    C: Array | None
    margin: Scalar
    sizes: tuple[Scalar, Scalar]
    units: Units
    is_complex: bool
    arithmetic: Arithmetic
    terms: AnyArray = None
    constraint: Constraint | None = None
    basis: Array | None = None
    idle: int = 0
    formed: AnyArray = None
    tilt: float = 1.0
    shrinkage: float = 1.0

    @property
    def is_sparse(self) -> bool:
        return is_sparse(self.H)

    @property
    def multiplicity(self) -> int:
        """How many real states, inputs or eigenvalues stand for one of the user's."""
        return 2 if self.is_complex else 1

    @property
    def dimension(self) -> int:
        return len(self.B) - self.idle

    def project(self, X: Array) -> Array:
        """On the states that the constraint allows."""
        return X if self.constraint is None else self.constraint.project(X)

    def user_gain(self, K: Array) -> Array:
        """In the user's states and units, in doubles."""
        K = K * self.units.gain
        K = K if self.basis is None or self.C is not None else K @ self.basis.T
        real, imaginary = complex_parts(K) if self.is_complex else (K, None)
        return real + 0.0 if imaginary is None else real + 1j * imaginary

    def no_feedback(self) -> Array:
        return self.arithmetic.zeros(self.B.shape[1], len(self.B if self.C is None else self.C))

    @cached_property
    def pair(self) -> Pair:
        S = self.H + self.metric() * self.margin if self.margin else self.H
        size = self.sizes[0] + abs(self.margin) * self.sizes[1]
        return Pair(S, self.B, size or 1, self.arithmetic)

    def metric(self) -> AnyArray:
        if self.M is not None:
            return self.M
        n = len(self.B)
        return scipy.sparse.eye_array(n, format="csr") if self.is_sparse else self.arithmetic.eye(n)

    def all_terms(self) -> AnyArray:
        """The same for S."""
        terms = abs(self.H) if self.terms is None else self.terms
        return terms + abs(self.metric()) * abs(self.margin) if self.margin else terms

    def shifted(self, shift: float) -> StandardForm:
        """The plant with S + shift·I for S."""
        n = len(self.B)
        identity = scipy.sparse.eye_array(n, format="csr") if self.is_sparse else np.eye(n)
        sizes = self.pair.size, 1.0
        return replace(
            self, H=self.pair.S, M=identity, margin=shift, sizes=sizes, terms=self.all_terms()
        )

    def with_margin(self, margin: float) -> StandardForm:
        return replace(self, margin=margin / self.units.rate)

    def user_vectors(self, X: Array) -> Array:
        """Vectors of the real form as the user's vectors, in doubles."""
        X = DOUBLES.array(X) if self.basis is None else self.basis @ X
        half = len(X) // 2
        return X[:half] + 1j * X[half:] if self.is_complex else X


def complex_parts(K: Array) -> tuple[Array, Array]:
    q, n = K.shape[0] // 2, K.shape[1] // 2
    return (K[:q, :n] + K[q:, n:]) / 2, (K[q:, :n] - K[:q, n:]) / 2


def structured(K: Array, is_complex: bool) -> Array:
    """The nearest K that stands for a complex matrix. It is as feasible, and no larger."""
    if not is_complex:
        return K
    real, imaginary = complex_parts(K)
    return np.block([[real, -imaginary], [imaginary, real]])


def standard_form(problem: Problem, *, sparse: bool = False) -> StandardForm:
    """The plant in doubles."""
    require_room(problem, sparse)
    if max(spreads(problem)[:2]) > GRADED_INPUT_DIGITS:
        raise InputError(
            f"the inputs' or the weight's units are over {GRADED_INPUT_DIGITS} digits apart, which "
            "is too far for double precision; rescale them, or use digits"
        )

    if not sparse and mixes_scales(problem):
        raise InputError(
            "a dense basis of the constraint's kernel would mix this problem's large rows into its "
            'small ones; use method="auto", or remove the penalised states'
        )
    given, units = {}, dict.fromkeys(["E", "energy", "C"], 1.0)
    floats = without_held_states({name: X.floats for name, X in problem._matrices.items()})
    for name, matrix in floats.items():
        keep_sparse = sparse and name not in ("B", "C")
        X = scipy.sparse.csr_array(matrix) if keep_sparse else dense(matrix)
        units[name] = _unit(_largest(X))
        given[name] = X / units[name]
    dynamics, magnitudes = dynamics_of(given, IN_DOUBLES), abs(given["A"])
    rate, gain = units["A"] / units["E"], units["A"] / units["B"] / units["C"]
    level = units["A"] if dynamics.weight is None else rate * units["energy"]
    if dynamics.basis is not None:
        magnitudes = _in_basis(magnitudes, dynamics.basis)
    if dynamics.weight is not None:
        magnitudes = abs(dynamics.weight) @ magnitudes
    parts = dynamics.A, dynamics.B, dynamics.C, dynamics.M, dynamics.J, dynamics.basis
    A, B, C, M, J, basis = (
        real_form(X) if problem.is_complex and X is not None else X for X in parts
    )
    if problem.is_complex:
        mixed = dynamics.basis is not None or dynamics.weight is not None
        magnitudes = abs(real_form(magnitudes * (1 + 1j))) if mixed else abs(A)
    H, constraint = sym(A), None if J is None else Constraint(J)
    whole = B, C
    if constraint is not None:
        B = without_noise(constraint.project(B), np.linalg.norm(B, axis=0))
        C = (
            None
            if C is None
            else without_noise(constraint.project(C.T), np.linalg.norm(C, axis=1)).T
        )
    # A pair of entries that cancel exactly leaves no rounding error, however large they are.
    magnitudes = magnitudes * (H != 0)
    sizes = _norm_bound(magnitudes), 1.0 if M is None else _norm_bound(abs(M))
    if not all(1e-300 < unit < 1e300 for unit in (rate, gain, 1 + abs(problem.margin) / rate)):
        raise InputError("the sizes of A, B and the margin are too far apart for double precision")
    form = StandardForm(
        H, M, B, C, 0.0, sizes, Units(level, rate, gain), problem.is_complex, DOUBLES
    )
    idle = constraint.rank if constraint else 0
    if idle == len(B):
        raise InputError("the constraint leaves no state but zero")
    form = replace(form, terms=magnitudes, constraint=constraint, basis=basis, idle=idle)
    if constraint is not None:
        form = replace(form, tilt=constraint.tilt, shrinkage=_shrinkage(whole, (B, C)))
    elif dynamics.basis is not None or dynamics.weight is not None:
        form = _with_errors_of_products(form, given, dynamics)
    return _with_unit_size(form.with_margin(problem.margin))


def _in_basis(magnitudes: Array, Z: Array) -> Array:
    """A basis spreads the rounding errors of all entries over all that it mixes."""
    size, mixed = _norm_bound(magnitudes), abs(Z.T) @ magnitudes @ abs(Z)
    widest = max(np.count_nonzero(mixed, axis=1).max(), 1)
    return np.maximum(np.minimum(mixed, size / widest), size / len(mixed))


def _with_errors_of_products(
    form: StandardForm, given: dict[str, AnyArray], dynamics: Dynamics
) -> StandardForm:
    plain, formed, W = dynamics, form.terms, dynamics.weight
    if W is not None:
        plain = dynamics_of({name: X for name, X in given.items() if name != "energy"}, IN_DOUBLES)
    if plain.basis is not None:
        lost = _shrinkage((given["B"], given.get("C")), (plain.B, plain.C))
        form = replace(form, tilt=tilt(given["constraint"], plain.basis), shrinkage=lost)
    if W is None:
        return replace(form, formed=formed)
    inputs = abs(W) @ abs(plain.B)
    if plain.M is not None:
        # W is exact for a mass matrix that is off by its own rounding errors.
        solved = abs(np.linalg.solve(plain.M, np.hstack([plain.A, plain.B])))
        moved, inputs = np.hsplit(abs(W) @ abs(plain.M) @ solved, [len(W)])
        formed = formed + (abs(real_form(moved * (1 + 1j))) if form.is_complex else moved)
    return replace(form, formed=formed, shrinkage=form.shrinkage * shrinkage(inputs, dynamics.B))


def _shrinkage(before: tuple[Array, AnyArray], after: tuple[Array, AnyArray]) -> float:
    """Of B and C, whichever is more."""
    sensors = 1.0 if before[1] is None else shrinkage(before[1].T, after[1].T)
    return max(shrinkage(before[0], after[0]), sensors)


def _largest(X: AnyArray) -> float:
    return float(abs(X).max() if X.dtype.kind == "c" else max(X.max(), -X.min()))


def _with_unit_size(form: StandardForm) -> StandardForm:
    """Rescale a plant whose margin dwarfs A, or whose A dwarfs its symmetric part."""
    size = max(form.sizes[0], abs(form.margin))
    if not size or (size > 1 / DWARFING_MARGIN and abs(form.margin) < DWARFING_MARGIN):
        return form
    unit = _unit(size)
    return replace(
        form,
        H=form.H / unit,
        terms=None if form.terms is None else form.terms / unit,
        formed=None if form.formed is None else form.formed / unit,
        margin=form.margin / unit,
        sizes=(form.sizes[0] / unit, form.sizes[1]),
        units=Units(*(factor * unit for factor in vars(form.units).values())),
    )


def _unit(largest: float) -> float:
    return math.ldexp(0.5, math.frexp(largest)[1]) if largest else 1.0


def _norm_bound(magnitudes: AnyArray) -> float:
    by_sums = math.sqrt(magnitudes.sum(axis=0).max() * magnitudes.sum(axis=1).max())
    entries = magnitudes.data if is_sparse(magnitudes) else magnitudes
    return min(by_sums, float(frobenius(entries)))
