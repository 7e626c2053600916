"""The least K with T − Sym(bKcᵀ) ⪯ 0, for small matrices whose b and c together have full row rank.

In a borderline problem the closed loop must vanish on the neutral directions of ker bᵀ and of ker
cᵀ. That fixes a part K₀ of K, and the rest is strictly feasible.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from workbench._base.matrix import Array
from workbench._linalg.arithmetic import DOUBLES, Arithmetic, Scalar, frobenius, inner, sym
from workbench._linalg.householder import range_of
from workbench._methods.candidate import Candidate
from workbench._methods.output.interior import Block, Point, Program
from workbench._methods.output.newton import finished, leading_factor
from workbench._model.reduction import reduce, square_factor
from workbench._model.standard_form import Pair
from workbench._results.solution import Step

# Where doubles end above this gap, and there are few enough unknowns, more digits go on.
_SHARP = 1e-11
_RESCUE_UNKNOWNS, _RESCUE_DIGITS = 64, 40
# More digits start from the last iterate that doubles still resolved well.
_RESUME_AT = 1e-7
# An interior-point step solves a system whose condition is the square of the inverse gap.
_SPARE_DIGITS = 10
# The dual's rank is sought up to here. Only a many-fold symmetry makes it larger.
_MAX_RANK = 24
# An eased problem is solved to this power of its easing, so that P leaves the neutral directions.
_EASED_GAP = 1.6
# A sum within this many rounding errors of its terms is zero.
_CANCELLED = 256


@dataclass(frozen=True)
class Small:
    """``pair`` holds T and b."""

    pair: Pair
    c: Array
    norm: str

    def converted(self, arithmetic: Arithmetic) -> Small:
        T, b, c = (arithmetic.array(X) for X in (self.pair.S, self.pair.B, self.c))
        return Small(Pair(T, b, arithmetic.array([self.pair.size])[0], arithmetic), c, self.norm)


def solve_small(small: Small, borderline: bool) -> Candidate:
    pair, arithmetic = small.pair, small.pair.arithmetic
    if not borderline:
        return _strict(small, None)
    sides = [reduce(replace(pair, B=side)) for side in (pair.B, small.c)]
    found = _strict(small, [side.kernel_basis(side.d <= side.slack) for side in sides])
    # The dual's optimum is not attained, so its bounds come from problems that ask a little less.
    precise = small.converted(_finer(2 * arithmetic.digits)) if _is_rescuable(small) else small
    easing = pair.tolerance if precise is not small else pair.size * arithmetic.eps**0.5
    T = (
        precise.pair.S
        - precise.pair.arithmetic.eye(len(pair.S)) * precise.pair.arithmetic.array([easing])[0]
    )
    eased = _strict(replace(precise, pair=replace(precise.pair, S=T)), None, easing**_EASED_GAP)
    # Two copies tell the check that the bound leans on a borderline.
    return replace(found, duals=[arithmetic.array(V) for V in eased.duals] * 2)


def _strict(small: Small, neutral: list[Array] | None, target: Scalar = None) -> Candidate:
    """``neutral`` holds such directions of ker bᵀ and of ker cᵀ, and ``target`` is a gap."""
    arithmetic = small.pair.arithmetic
    K0, left, right, block = _deflated(small, neutral)
    if not (left.size and right.size) or (small.norm == "fro" and arithmetic.is_below(-block.F, 0)):
        return Candidate(K0, history=[Step(frobenius(K0))], inward=K0)
    inward = _strictly_feasible(block, arithmetic)

    def program(arithmetic: Arithmetic) -> Program:
        blocks = [block] if small.norm == "fro" else [block, _norm_block(K0, left, right)]
        blocks = [Block(*map(arithmetic.array, (one.F, one.L, one.R))) for one in blocks]
        return Program(blocks, arithmetic.array([inner(K0, K0)])[0], arithmetic)

    rough = program(DOUBLES)
    path = _rough_path(rough, DOUBLES.array(inward))
    V = _finished(small, block, path[-1]) if path and small.norm == "fro" else None
    sharp = arithmetic is DOUBLES and path and path[-1].error <= _SHARP
    if V is None and not sharp and (not path or _is_rescuable(small)):
        finer = _finer(_RESCUE_DIGITS if arithmetic is DOUBLES else arithmetic.digits * 3 // 2)
        resumed = next((point for point in reversed(path[1:]) if point.error > _RESUME_AT), None)
        precise = program(finer)
        start = (
            precise.start(finer.array(inward))
            if resumed is None or target
            else _converted(resumed, finer)
        )
        path += precise.path(start, target or arithmetic.eps / 16)
    Y, P = arithmetic.array(path[-1].K), arithmetic.array(path[-1].P[0])
    if V is None and arithmetic is DOUBLES:
        Y = _on_the_boundary(block, Y)
    if V is not None:
        Y = block.L.T @ V @ (V.T @ block.R)
    elif small.norm == "2":
        V = _best_state(small, P)
    else:
        values, vectors = arithmetic.eigh(P)
        V = vectors[:, values > 0] * np.sqrt(values[values > 0])
    sizes = [point.gamma if small.norm == "2" else frobenius(point.K) for point in path]
    history = [Step(size) for size in arithmetic.array(sizes)]
    return Candidate(K0 + left @ Y @ right.T, [V], history, inward=K0 + left @ inward @ right.T)


def _on_the_boundary(block: Block, Y: Array) -> Array:
    """Y, shrunk until the constraint is active, so that the check finds the abscissa at once."""
    with suppress(np.linalg.LinAlgError):
        pull = DOUBLES.largest_eigenvalue(block.image(Y), block.F + block.image(Y))
        return Y * (1 - 1 / pull) if pull > 1 else Y
    return Y


def _rough_path(program: Program, inward: Array) -> list[Point]:
    """Empty if doubles cannot even tell that the start is feasible."""
    try:
        with np.errstate(all="ignore"):
            path = program.path(program.start(inward), DOUBLES.eps)
    except np.linalg.LinAlgError:
        return []
    return path if len(path) > 1 else []


def _finished(small: Small, block: Block, point: Point) -> Array | None:
    arithmetic = small.pair.arithmetic
    Y, P = arithmetic.array(point.K), arithmetic.array(point.P[0])
    with suppress(np.linalg.LinAlgError):
        return finished(block, leading_factor(P, block.F + block.image(Y), arithmetic), arithmetic)
    return None


def _deflated(small: Small, neutral: list[Array] | None) -> tuple[Array, Array, Array, Block]:
    """K = K₀ + left·Y·rightᵀ, and the constraint on Y."""
    T, b, c, arithmetic = small.pair.S, small.pair.B, small.c, small.pair.arithmetic
    K0, free = arithmetic.zeros(b.shape[1], c.shape[1]), []
    for N, acting, seeing in zip(neutral or [b[:, :0]] * 2, (b, c), (c, b), strict=True):
        seen = seeing.T @ N
        # A neutral direction may lie in both kernels, and noise must not pass for a reading of it.
        seen = seen * (abs(seen) > abs(seeing).max(axis=0)[:, None] * (_CANCELLED * arithmetic.eps))
        span = range_of(seen, arithmetic) if N.size else None
        order = seeing.shape[1]
        free.append(
            arithmetic.eye(order)
            if span is None
            else span.from_complement(arithmetic.eye(order - span.rank))
        )
        if N.size:
            lacking = _least_norm(acting, T @ N * 2 - acting @ K0 @ seen, arithmetic)
            K0 = K0 + _least_norm(seen.T, lacking.T, arithmetic).T
        K0 = K0.T
    F = sym(b @ K0 @ c.T) - T
    if neutral and (N := np.hstack(neutral)).size:
        Q = range_of(N, arithmetic).basis()
        F = F + Q @ Q.T * frobenius(T)
    left, right = _effective(b, free[1], arithmetic), _effective(c, free[0], arithmetic)
    return K0, left, right, Block(F, b @ left, c @ right)


def _effective(b: Array, free: Array, arithmetic: Arithmetic) -> Array:
    """The columns that b does not cancel: dependent inputs would leave noise, like a weak input."""
    noise = abs(b).max(axis=0) @ abs(free) * (_CANCELLED * arithmetic.eps)
    return free[:, abs(b @ free).max(axis=0) > noise] if free.shape[1] < len(free) else free


def _least_norm(M: Array, R: Array, arithmetic: Arithmetic) -> Array:
    """M⁺R."""
    span = range_of(M, arithmetic)
    if not span.rank:
        return arithmetic.zeros(M.shape[1], R.shape[1])
    L, V = square_factor(span.R, span.independent, arithmetic)
    return V @ arithmetic.solve(L, span.basis().T @ R)


def _strictly_feasible(block: Block, arithmetic: Arithmetic) -> Array:
    """The centre of Skelton's parametrization, for orthonormal inputs and sensors."""
    L, R = (range_of(X, arithmetic).basis() for X in (block.L, block.R))
    rho = frobenius(block.F)
    for _ in range(2 * arithmetic.digits):
        if arithmetic.is_below(-block.F - L @ L.T * (rho / 4), 0):
            break
        rho *= 4
    seen = arithmetic.solve(block.F * 2 + L @ L.T * rho, R)
    gain = arithmetic.solve(sym(R.T @ seen), seen.T @ L).T * rho
    return _least_norm(block.R, R @ _least_norm(block.L, L @ gain, arithmetic).T, arithmetic).T


def _norm_block(K0: Array, left: Array, right: Array) -> Block:
    """[[0, K], [Kᵀ, 0]], to which γI is added."""
    q, p = K0.shape
    F = np.block([[np.zeros((q, q)), K0], [K0.T, np.zeros((p, p))]])
    L = np.vstack([left * 2, np.zeros((p, left.shape[1]))])
    return Block(F, L, np.vstack([np.zeros((q, right.shape[1])), right]))


def _best_state(small: Small, P: Array) -> Array:
    """The x in P's range with the best bound xᵀTx/(‖bᵀx‖‖cᵀx‖), which is the least spectral norm.

    Each optimal x has its own ratio of ‖bᵀx‖ to ‖cᵀx‖, so they diagonalise that pencil together.
    """
    T, b, c, arithmetic = small.pair.S, small.pair.B, small.c, small.pair.arithmetic
    vectors, states = arithmetic.eigh(P)[1], []
    for rank in range(1, min(len(P), _MAX_RANK) + 1):
        V = vectors[:, -rank:]
        acting, seen = (V.T @ X @ X.T @ V for X in (b, c))
        acting, seen = (X / (X.trace() or 1) for X in (acting, seen))
        with suppress(np.linalg.LinAlgError):
            states += list((V @ arithmetic.eigh(acting, acting + seen)[1]).T)

    def bound(x: Array) -> Scalar:
        lengths = frobenius(x @ b) * frobenius(x @ c)
        rounding = arithmetic.eps * small.pair.size * inner(x, x)
        return (x @ T @ x - rounding) / lengths if lengths else 0

    return max(states or [vectors[:, -1]], key=bound)[:, None]


def _is_rescuable(small: Small) -> bool:
    return (
        small.pair.arithmetic is not DOUBLES
        or small.pair.B.shape[1] * small.c.shape[1] <= _RESCUE_UNKNOWNS
    )


def _finer(digits: int) -> Arithmetic:
    from workbench._linalg.multiprecision import Multiprecision

    return Multiprecision(digits + _SPARE_DIGITS)


def _converted(point: Point, arithmetic: Arithmetic) -> Point:
    gamma = arithmetic.array([point.gamma])[0]
    return Point(arithmetic.array(point.K), gamma, [arithmetic.array(P) for P in point.P])
