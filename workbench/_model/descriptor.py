"""A singular E whose zero rows and columns mark algebraic equations and their unknowns.

    [E₁ 0; 0 0]·ẋ = [A₁₁ A₁₂; A₂₁ A₂₂]x + [B₁; B₂]u

Unknowns that A₂₂ determines are eliminated (index 1). Those that it leaves out must be the
multipliers of a constraint Jx₁ = 0, with J in A₂₁ and multiples of its rows in A₁₂ᵀ (index 2). The
result keeps all the states and constrains the algebraic ones to zero, so that K has the user's
shape, with zero columns for them.
"""

from collections.abc import Callable

import numpy as np
import scipy

from workbench._base.errors import InputError
from workbench._base.matrix import (
    SAVED_ACCURACY,
    AnyArray,
    Array,
    Matrix,
    are_cheap_in_rationals,
    assembled,
    dense,
    is_sparse,
)
from workbench._base.memory import require_memory
from workbench._linalg.superlu import SparseLU

# Past this condition number, with its rows and columns scaled, A₂₂ counts as singular.
_SINGULAR = 1e13
_HIGHER_INDEX = (
    "E is singular, and its algebraic equations do not determine their unknowns: the system has "
    "index 2 or higher, and not in the form of a constraint with its multipliers"
)

Update = Callable[[Matrix | None, Matrix, Matrix], Matrix]
"""X, L, R ↦ X − L·A₂₂⁻¹·R."""


def without_algebraic_states(given: dict[str, Matrix]) -> tuple[dict[str, Matrix], Array, str]:
    """The matrices with a definite E, the algebraic states, and a sentence on what was done."""
    given, moved = _with_equations_in_order(given)
    A, E, n = given["A"].floats, given["E"].floats, given["A"].shape[0]
    algebraic = _empty(E, 1)
    if not algebraic.any() or algebraic.all():
        return given, np.zeros(0, dtype=int), ""
    states, others = np.flatnonzero(~algebraic), np.flatnonzero(algebraic)
    corner = A[others][:, others]
    free = _empty(corner, 0) & _empty(corner, 1)
    multipliers, determined = others[free], others[~free]
    _require_constraint(given, states, multipliers)
    _require_unweighted(given, others, multipliers)

    everywhere = {"B": (states, np.arange(given["B"].shape[1])), "A": (states, states)}
    if "C" in given:
        everywhere["C"] = np.arange(given["C"].shape[0]), states
    reduced = {name: given[name].part(*place) for name, place in everywhere.items()}
    if determined.size:
        reduced = _eliminated(given, reduced, states, determined)
    blocks = {name: [(*place, reduced[name])] for name, place in everywhere.items()}
    for name in {"E", "energy"} & set(given):
        blocks[name] = [(states, states, given[name].part(states, states))]
    identity = (
        scipy.sparse.eye_array(len(others), format="csr") if is_sparse(A) else np.eye(len(others))
    )
    for name in set(blocks) - {"B", "C"}:
        # Any definite filling will do. One of the block's own size keeps the rows balanced.
        size = 2.0 ** np.frexp(np.median(dense(abs(blocks[name][0][2].floats).max(axis=1))) or 1)[1]
        blocks[name].append((others, others, Matrix(identity * (-size if name == "A" else size))))
    posed = {name: assembled(given[name].shape, parts) for name, parts in blocks.items()}

    parts = [(others, Matrix(identity)), (states, given["A"].part(multipliers, states))]
    parts += [
        (states, X.part(np.arange(X.shape[0]), states))
        for name, X in given.items()
        if name == "constraint"
    ]
    ends = np.cumsum([X.shape[0] for _, X in parts])
    rows = [
        (np.arange(end - X.shape[0], end), at, X) for end, (at, X) in zip(ends, parts, strict=True)
    ]
    posed["constraint"] = assembled((int(ends[-1]), n), rows)
    return (
        posed,
        others,
        (
            f"E is singular: of {n:,} unknowns, {_listed(len(determined), len(multipliers))}. The "
            f"energy and K are on the other {len(states):,}"
            + ". The algebraic equations were moved to the places of their unknowns"
            * moved
        ),
    )


def _with_equations_in_order(given: dict[str, Matrix]) -> tuple[dict[str, Matrix], bool]:
    """E's zero rows at the places of its zero columns. Each kind of equation keeps its order."""
    equations, unknowns = (_empty(given["E"].floats, axis) for axis in (1, 0))
    if equations.sum() != unknowns.sum():
        raise InputError(
            f"E is singular, with {equations.sum():,} zero rows but {unknowns.sum():,} zero "
            "columns. Change the states so that each algebraic equation has an unknown of its own"
        )
    if (equations == unknowns).all():
        return given, False
    order = np.argsort(equations, kind="stable")[np.argsort(np.argsort(unknowns, kind="stable"))]
    moved = {name: given[name].part(order, np.arange(given[name].shape[1])) for name in "ABE"}
    return given | moved, True


def _listed(determined: int, multipliers: int) -> str:
    were = "were" if determined > 1 else "was"
    are = "are multipliers" if multipliers > 1 else "is the multiplier"
    solved = f"{determined:,} that algebraic equations determine {were} eliminated"
    held = f"{multipliers:,} {are} of a constraint Jx = 0"
    return " and ".join([solved] * bool(determined) + [held] * bool(multipliers))


def _empty(X: AnyArray, axis: int) -> Array:
    return np.asarray(abs(X).sum(axis=axis)).ravel() == 0


def _require_constraint(given: dict[str, Matrix], states: Array, multipliers: Array) -> None:
    if not multipliers.size:
        return
    A = scipy.sparse.csr_array(given["A"].floats)
    J, G = A[multipliers][:, states], A[states][:, multipliers].conj().T.tocsr()
    if abs(given["B"].floats[multipliers]).max():
        raise InputError(
            "E is singular, and an input enters one of the constraints (index 2): the state would "
            "then follow the input's derivative. Move that input into the differential equations"
        )
    if _empty(J, 1).all() and _empty(G, 1).all():
        raise InputError("E is singular, and so is the pencil: an unknown enters no equation")
    # In units of equal energy, so that a light state's share of the work is not overlooked.
    masses = abs(given["E"].floats.diagonal()[states])
    units = scipy.sparse.diags_array(np.where(masses > 0, masses, 1) ** -0.5)
    J, G = (_with_level_rows(X @ units) for X in (J, G))
    lengths = abs(J).power(2).sum(axis=1)
    factors = J.conj().multiply(G).sum(axis=1) / np.where(lengths > 0, lengths, 1)
    miss = abs(G - scipy.sparse.diags_array(factors) @ J).sum(axis=1)
    if (miss <= SAVED_ACCURACY * abs(G).sum(axis=1)).all() and (_empty(G, 1) == _empty(J, 1)).all():
        return
    unseen = _empty(abs(J) @ abs(G).T, 1).any()
    raise InputError(
        "E is singular, and the system has index 3 or higher, as a mechanism with constraints on "
        "its positions has. Reduce the index first, or use minimal coordinates"
        if unseen
        else "E is singular, and the system has index 2 or higher with multipliers that do work: "
        "A₁₂ is not the transpose of the constraint A₂₁. Project the model on the constraint first"
    )


def _with_level_rows(X: AnyArray) -> AnyArray:
    sums = abs(X).sum(axis=1)
    return scipy.sparse.diags_array(1 / np.where(sums > 0, sums, 1)) @ X


def _require_unweighted(given: dict[str, Matrix], others: Array, multipliers: Array) -> None:
    if "energy" in given and abs(given["energy"].floats[others]).max():
        raise InputError("E is singular, and energy must then be zero on its algebraic unknowns")
    for name, columns in (("energy", others), ("constraint", others), ("C", multipliers)):
        if name in given and columns.size and abs(given[name].floats[:, columns]).max():
            raise InputError(
                f"E is singular, and {name} must then be zero on its algebraic unknowns"
            )


def _eliminated(
    given: dict[str, Matrix], kept: dict[str, Matrix], states: Array, gone: Array
) -> dict[str, Matrix]:
    """The Schur complement of A₂₂ in [[A, B], [C, 0]]."""
    A, B, C = given["A"], given["B"], given.get("C")
    lefts = {"A": A.part(states, gone)} | (
        {} if C is None else {"C": C.part(np.arange(C.shape[0]), gone)}
    )
    rights = {"A": A.part(gone, states), "B": B.part(gone, np.arange(B.shape[1]))}
    solver = _exact_update if are_cheap_in_rationals(given) else _rounded_update
    update = solver(A.part(gone, gone))
    if C is not None and abs(update(None, lefts["C"], rights["B"]).floats).max():
        raise InputError(
            "E is singular, and eliminating its algebraic unknowns leaves a feedthrough from the "
            "inputs to the sensors, so the closed loop is not A − BKC"
        )
    sides = {"A": "AA", "B": "AB", "C": "CA"}
    return {
        name: update(X, lefts[sides[name][0]], rights[sides[name][1]]) for name, X in kept.items()
    }


def _exact_update(pivot: Matrix) -> Update:
    from workbench._linalg import rational

    P = rational.real_form(pivot, True)
    if P.rank() < P.nrows():
        raise InputError(_HIGHER_INDEX)

    def update(X: Matrix | None, left: Matrix, right: Matrix) -> Matrix:
        change = -rational.real_form(left, True) * P.solve(rational.real_form(right, True))
        return rational.from_real_form(
            change if X is None else change + rational.real_form(X, True)
        )

    return update


def _rounded_update(pivot: Matrix) -> Update:
    from scipy.sparse.linalg import LinearOperator, onenormest

    P = scipy.sparse.csc_array(pivot.floats)
    if _empty(P, 0).any() or _empty(P, 1).any():
        raise InputError(_HIGHER_INDEX)
    rows = scipy.sparse.diags_array(1 / abs(P).sum(axis=1))
    columns = scipy.sparse.diags_array(1 / abs(rows @ P).sum(axis=0))
    try:
        factor = SparseLU(rows @ P @ columns)
    except np.linalg.LinAlgError:
        raise InputError(_HIGHER_INDEX) from None
    inverse = LinearOperator(P.shape, factor.solve, lambda x: factor.solve(x, "H"), dtype=P.dtype)
    if not onenormest(inverse, t=1) < _SINGULAR:
        raise InputError(_HIGHER_INDEX)
    is_diagonal = P.nnz == np.count_nonzero(P.diagonal())

    def update(X: Matrix | None, left: Matrix, right: Matrix) -> Matrix:
        L, R = (scipy.sparse.csr_array(Y.floats) for Y in (left, right))
        if is_diagonal:
            change = L @ scipy.sparse.diags_array(1 / P.diagonal()) @ R
        else:
            used = np.flatnonzero(~_empty(R, 0))
            work = "eliminating the algebraic unknowns of the singular E, which fills A in,"
            require_memory(
                4 * len(used) * (P.shape[0] + (~_empty(L, 1)).sum()), work, "use a smaller model"
            )
            block = (rows @ R[:, used]).toarray()
            solved = factor.solve(block.real) + (
                1j * factor.solve(block.imag) if block.dtype.kind == "c" else 0
            )
            spread = scipy.sparse.eye_array(R.shape[1], format="csr")[used]
            change = L @ scipy.sparse.csr_array(columns @ solved) @ spread
        # Only the doubles are kept, so exact work refuses the result.
        return Matrix(-change if X is None else X.floats - change, irrational=True)

    return update
