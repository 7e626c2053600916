"""Example 5.1: where the field of values of a weakly dissipative matrix meets the imaginary axis.

A is the closed loop here, and V is an orthonormal basis of the kernel of Sym(A). For z = u + iv,
z*Az has the real and imaginary parts of the claim numerical-abscissa.
"""

from collections.abc import Callable
from random import Random

import sympy

from theory import lemmas
from theory._claims.introduction import IMAGINARY_PART, REAL_PART, u, v
from theory._claims.setting import A, I, m, n
from theory._instances import random_matrices as draw
from theory._instances.exact import Matrix
from theory._language.builders import block, identity, matrix, scalar, skew, sqrt, sym, trace
from theory._language.statements import orthonormal
from theory._language.steps import certificate, multiply
from theory._verdicts.claims import Claim, Counterexample
from theory._verdicts.reuse import use
from theory._verdicts.theorems import Theorem

V, a = matrix("V", n, m), matrix("a", m, 1)
sigma, y, c, s = scalar("σ"), scalar("y"), scalar("c"), scalar("s")

T = (V.T @ skew(A) @ V).named("T")
in_kernel = [orthonormal(V), sym(A) @ V == 0]
# With the above, this says that Sym(A) ⪯ 0 and that V spans all of its kernel.
spans = V @ V.T - sym(A) > 0
off_kernel = (I - V @ V.T) @ block([[u, v]])
bounded = sigma**2 * identity(m) - T.T @ T
# z = u + iv is a unit vector with z*Az = iy.
attains = [u.T @ u + v.T @ v == 1, REAL_PART == 0, IMAGINARY_PART == y]
within = [y <= sigma, y >= -sigma]
singular = [sigma > 0, T @ T.T @ a == sigma**2 * a, a.T @ a == 1]


def _sample(*wanted: str) -> Callable[[Random], dict[str, Matrix]]:
    def values(rng: Random) -> dict[str, Matrix]:
        Q, F, turn = draw.orthogonal(rng, 4), draw.integers(rng, 4, 4), rng.randint(1, 3)
        F[:2, :2] = sympy.Matrix([[0, turn], [0, 0]])
        closed = Q * (F - F.T - sympy.diag(0, 0, draw.definite(rng, 2))) * Q.T
        z, circle = draw.orthogonal(rng, 4)[:, 0], draw.orthogonal(rng, 2)
        found = {"u": Q[:, :2] * z[:2, 0], "v": Q[:, :2] * z[2:, 0], "a": circle[:, 1]}
        found |= {
            "c": sympy.Rational(3, 5),
            "s": sympy.Rational(-4, 5),
            "y": turn * sympy.Rational(24, 25),
        }
        return {"A": closed, "V": Q[:, :2], "σ": turn} | {name: found[name] for name in wanted}

    return values


def _within() -> Theorem:
    p, r = V.T @ u, V.T @ v
    squares = [
        ((sigma * p - sign * T @ r).T @ (sigma * p - sign * T @ r) + r.T @ bounded @ r) / sigma
        for sign in (1, -1)
    ]
    return Theorem(
        "Points on the imaginary axis lie within [−iσ, iσ] if ‖T‖₂ ≤ σ",
        [*in_kernel, spans, sigma > 0, bounded >= 0, *attains],
        within,
        [
            trace(off_kernel.T @ spans.gap @ off_kernel) == -REAL_PART,
            lemmas.definiteness(off_kernel, spans.gap),
            multiply(u.T, V @ p == u),
            multiply(v.T, V @ r == v),
            multiply(u.T @ skew(A), V @ r == v),
            multiply(r.T @ V.T @ skew(A), V @ p == u),
            *map(certificate, within, squares),
        ],
        example=_sample("u", "v"),
    )


_ON_A_CIRCLE = Theorem(
    "Every point 2csσi with c² + s² = 1 is attained",
    [*in_kernel, *singular, c**2 + s**2 == 1, y == 2 * c * s * sigma],
    attains,
    exists={u: c * V @ a, v: s * V @ T.T @ a / sigma},
    example=_sample("a", "c", "s"),
)
_plus, _minus = sqrt((sigma + y) / sigma), sqrt((sigma - y) / sigma)
_FILLED = Theorem(
    "Every point of [−iσ, iσ] is attained if σ is a singular value of T",
    [*in_kernel, *singular, *within],
    attains,
    [use(_ON_A_CIRCLE, {c: (_plus + _minus) / 2, s: (_plus - _minus) / 2})],
    exists=[u, v],
    example=_sample("a", "y"),
)

CLAIMS = [
    Claim(
        "flat-segment",
        "If Sym(A) ⪯ 0 is singular, W(A) meets the imaginary axis in [−iσ, iσ], provided that σ, "
        "the spectral norm of Skew(A) on the kernel of Sym(A), is positive.",
        "Example 5.1",
        "proved",
        [_within(), _FILLED],
        note="The paper says spectral radius, which for a skew-symmetric matrix is the same.",
    ),
    Claim(
        "flat-segment-always",
        "A multiple zero eigenvalue of Sym(A) ⪯ 0 always makes the boundary of W(A) flat.",
        "Section 5",
        "refuted",
        [
            Counterexample(
                "The segment has a length",
                [*in_kernel, spans],
                [T != 0],
                {A: [[0, 0, 1], [0, 0, 0], [-1, 0, -1]], V: [[1, 0], [0, 1], [0, 0]]},
            )
        ],
        note="The paper says this only of its example, where it is true. But σ can be zero, and "
        "the segment is then a point.",
        kind="question",
    ),
]
