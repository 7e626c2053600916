"""The problem as the user states it."""

from __future__ import annotations

import copy
from fractions import Fraction
from typing import Any

import numpy as np

from workbench._base.errors import InputError
from workbench._base.matrix import AnyArray, Array, Matrix, as_matrix, dense, is_sparse
from workbench._base.numbers import exact_option
from workbench._files.matlab_notation import parse_matrix
from workbench._model.descriptor import without_algebraic_states
from workbench._model.second_order import first_order
from workbench._model.systems import outputs_of, system_matrices
from workbench._model.weights import require_weight

# The matrices beside A and B; and those among them of which a flat list is one row.
OPTIONAL = ("E", "energy", "C", "constraint")
OF_ROWS = ("C", "constraint")
# A gain on an algebraic unknown counts as zero below this share of its largest entry.
_ROUNDING = 1e-12


def _in_doubles(name: str) -> property:
    def floats(problem: Problem) -> AnyArray:
        if name not in problem._matrices:
            return None
        found = problem._matrices[name].floats
        # An edit in place would part the doubles from the exact entries.
        (found.data if is_sparse(found) else found).flags.writeable = False
        return found

    return property(floats, doc=f"{name} in doubles, read-only; sparse if it was given so.")


class Problem:
    """Find the least K for which the numerical abscissa of A − BK is at most −margin.

    Parameters
    ----------
    A : (n, n) matrix, or a continuous-time state-space system
        Of a python-control or ``scipy.signal`` system, or any object with ``A``, ``B``
        and ``dt = 0``, A, B and any E are taken. ``source`` names what is not.
    B : (n, q) matrix
        A one-dimensional B is one column. It may have any rank, and q may exceed n.
    E : (n, n) matrix, optional
        A positive definite mass matrix: E ẋ = (A − BK)x, with energy x*Ex. Zero rows and columns
        mark algebraic equations, which are eliminated or taken as a constraint.
    energy : (n, n) matrix, optional
        A positive definite weight Q: the energy is x*Qx, also where E is given.
    C : (p, n) matrix, optional
        Asks for output feedback, A − BKC.
    constraint : (m, n) matrix, optional
        J in E ẋ = (A − BK)x + J*p with Jx = 0, as for an incompressible flow. Rows may be
        dependent.
    margin : real number, optional
        A negative margin allows growth at the rate −margin.
    source : str, optional
        A line that says where the data came from, shown in reports.

    Notes
    -----
    A matrix may be a NumPy or SciPy sparse array, nested lists, a SymPy or mpmath matrix, or text
    such as ``"[1 2; 3 4]"``, real or complex. Strings, integers, fractions and decimals are exact
    as written. A float is its binary value: ``0.1`` and ``"0.1"`` differ from the 17th digit on.

    Examples
    --------
    >>> Problem([[1, 2], [0, -1]], [1, 0], margin="0.1")
    Problem(n=2, q=1, margin=0.1)
    """

    A, B = _in_doubles("A"), _in_doubles("B")
    E, energy = _in_doubles("E"), _in_doubles("energy")
    C, constraint = _in_doubles("C"), _in_doubles("constraint")

    def __init__(
        self,
        A: Any,
        B: Any = None,
        *,
        E: Any = None,
        energy: Any = None,
        C: Any = None,
        constraint: Any = None,
        margin: Any = 0,
        source: str | None = None,
    ) -> None:
        self._outputs = outputs_of(A) if B is None else None
        if B is None:
            A, B, E, taken = system_matrices(A, E, output_feedback=C is not None)
            source = taken if source is None else source
        optional = {"E": E, "energy": energy, "C": C, "constraint": constraint}
        given = {"A": A, "B": B} | {name: M for name, M in optional.items() if M is not None}
        self._matrices = {name: clean_matrix(data, name) for name, data in given.items()}
        self._margin = exact_margin(margin)
        _require_conforming(self._matrices)
        self._reformulation, self._algebraic = "", np.zeros(0, dtype=int)
        if "E" in given:
            found = without_algebraic_states(self._matrices)
            self._matrices, self._algebraic, self._reformulation = found
        if constraint is not None and not abs(self.constraint).max():
            raise InputError("constraint is zero, so it constrains nothing; leave it out")
        self.source = "; ".join(filter(None, [source, self._reformulation])) or source
        for name in ("E", "energy"):
            if name in self._matrices:
                require_weight(self._matrices[name].floats, name)

    @classmethod
    def second_order(
        cls,
        M: Any,
        D: Any,
        K: Any,
        B: Any,
        *,
        negated: bool = False,
        C: Any = None,
        margin: Any = 0,
        source: str | None = None,
    ) -> Problem:
        """M p̈ + D ṗ + K p = Bu, with the state (p, ṗ) and the mechanical energy p*Kp + ṗ*Mṗ.

        Positions neither gain nor lose that energy, so a positive margin is infeasible:
        ``limit_growth`` gives a decay rate.

        Parameters
        ----------
        M, D, K : (n, n) matrices
            Mass, damping (or None) and stiffness. M and K's symmetric part must be positive
            definite.
        B : (n, q) matrix
        negated : bool, optional
            Whether D and K are stored negated, for M p̈ = D ṗ + K p + Bu.
        C : (p, 2n) matrix, optional
            Asks for output feedback from the sensors C·(p, ṗ).
        margin, source
            As for ``Problem``.

        Examples
        --------
        >>> Problem.second_order([[1]], [[-0.5]], [[4]], [[1]])
        Problem(n=2, q=1, margin=0, with E)
        """
        undamped = D is None or (isinstance(D, int | float) and D == 0)
        damping, stiffness = None if undamped else clean_matrix(D, "D"), clean_matrix(K, "K")
        if negated:
            damping, stiffness = damping and -damping, -stiffness
        found = first_order(clean_matrix(M, "M"), damping, stiffness, clean_matrix(B, "B"))
        n = stiffness.shape[0]
        if C is not None and (C := clean_matrix(C, "C")).shape[1] != 2 * n:
            raise InputError(
                f"C must have {2 * n} columns, {n} for the positions and then {n} for the "
                f"velocities, but it has {C.shape[1]}"
            )
        state = f"second-order, with the state (p, ṗ) of order {2 * n:,} in the mechanical energy"
        source = f"{source}; {state}" if source else state
        return cls(found["A"], found["B"], E=found["E"], C=C, margin=margin, source=source)

    @property
    def margin(self) -> float:
        return float(self._margin)

    @property
    def n(self) -> int:
        """The number of states."""
        return self._matrices["B"].shape[0]

    @property
    def q(self) -> int:
        """The number of inputs."""
        return self._matrices["B"].shape[1]

    @property
    def is_complex(self) -> bool:
        return any(matrix.floats.dtype.kind == "c" for matrix in self._matrices.values())

    @property
    def _real_shape(self) -> tuple[int, int]:
        """n and q of the real form, which are twice the user's for complex data."""
        return (2 * self.n, 2 * self.q) if self.is_complex else (self.n, self.q)

    def with_margin(self, margin: Any) -> Problem:
        """The same plant with another margin."""
        other = copy.copy(self)
        other._margin = exact_margin(margin)
        return other

    def __repr__(self) -> str:
        extras = [name for name in OPTIONAL if name in self._matrices]
        parts = [f"n={self.n}", f"q={self.q}", f"margin={self.margin:.12g}"]
        parts += [f"with {name}" for name in extras] + ["complex"] * self.is_complex
        return f"Problem({', '.join(parts)})"


def require_problem(problem: Any) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {type(problem).__name__}: use Problem(A, B)")


def exact_margin(margin: Any) -> Fraction:
    real, imaginary = exact_option("margin", margin)
    if imaginary:
        raise InputError("margin must be real")
    return real


def clean_matrix(data: Any, name: str) -> Matrix:
    if isinstance(data, str):
        try:
            data = parse_matrix(data)
        except InputError as error:
            raise InputError(f"{name}: {error} (to read a file, use load)") from None
    return as_matrix(data, name, vector_is_row=name in OF_ROWS)


def clean_argument(data: Any, name: str, shape: tuple[int, ...]) -> Array:
    """A dense matrix of doubles that must have this shape. A vector may lie either way."""
    X = dense(clean_matrix(data, name).floats)
    if X.shape != shape and not (1 in shape and X.T.shape == shape):
        raise InputError("{} must be {}×{}, not {}×{}".format(name, *shape, *X.shape))
    return X.reshape(shape)


def require_gain_on_states(problem: Problem, K: Array) -> None:
    algebraic = problem._algebraic if problem.C is None else np.zeros(0, dtype=int)
    if abs(K[:, algebraic]).max(initial=0) > _ROUNDING * abs(K).max():
        raise InputError("E is singular, and K must then be zero on its algebraic unknowns")


def _require_conforming(matrices: dict[str, Matrix]) -> None:
    def size(name: str) -> str:
        return "{}×{}".format(*matrices[name].shape)

    n, columns = matrices["A"].shape
    if n != columns:
        raise InputError(f"A must be square, but it is {size('A')}")
    for name, axis, word in (("B", 0, "rows"), ("C", 1, "columns"), ("constraint", 1, "columns")):
        if name in matrices and matrices[name].shape[axis] != n:
            hint = "; is it transposed?" if n in matrices[name].shape else ""
            raise InputError(f"{name} must have {n} {word}, as A has, but it is {size(name)}{hint}")
    for name in ("E", "energy"):
        if name in matrices and matrices[name].shape != (n, n):
            raise InputError(f"{name} must be {size('A')}, as A is, but it is {size(name)}")
