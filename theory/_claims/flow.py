"""Section 4.3: the stationary points of the flow on the sphere, and the derivative in ε."""

from random import Random

import sympy

from theory._claims.gradient import (
    EIGENPAIRS,
    FREE_GRADIENT,
    INNER_RATE,
    ON_SPHERE,
    OUTER_RATE,
    E,
    E_dot,
    Lambda,
    Lambda_dot,
    X,
    X_dot,
    closed,
    epsilon,
    flow,
    inner_rates,
    moving,
    outer_rates,
    plant,
    rate_of_F,
)
from theory._claims.samples import Sample, complementary, only, with_symmetric_part
from theory._claims.setting import FEASIBLE, A, B, I, K, n, q, stable_counterexample
from theory._instances import random_matrices as draw
from theory._instances.exact import Matrix
from theory._language.builders import (
    derivative,
    inner,
    inv,
    matrices,
    matrix,
    norm,
    scalar,
    sqrt,
    squared_norm,
    sym,
    trace,
)
from theory._language.expressions import Expr
from theory._language.steps import certificate, left_inverse, multiply
from theory._verdicts.claims import Claim
from theory._verdicts.reuse import use
from theory._verdicts.theorems import Theorem

G, E2 = matrices("G E2", q, n)
c, theta = scalar("c"), scalar("θ")
beta, velocity = inner(G, E).named("β"), flow(G)
TIED = {G: FREE_GRADIENT}


def _path(rng: Random, slope: int, stationary: bool = True, growth: int = 0) -> dict[Expr, Matrix]:
    """Return moving eigenpairs with G = slope·E, or near that. `growth` is the rate of ε."""
    Q, unit = draw.orthogonal(rng, 3), sympy.Matrix(2, 2, draw.orthogonal(rng, 4)[:, 0])
    V, rest, values = Q[:, :2], Q[:, 2], draw.definite(rng, 2)
    inputs, direction = -slope * V * values.inv() * unit.T, unit * V.T
    inputs += rest * unit[0, :] * int(slope < 0)  # This moves X, but may leave no K feasible.
    inputs += V * draw.definite(rng, 2) * int(not stationary)
    gradient = -inputs.T * V * values * V.T
    rate = (gradient.T * direction).trace() * direction - gradient
    push = -inputs * (2 * rate + growth * direction)
    change, size = (push + push.T) / 2, 2 * inputs * direction + V * values * V.T - rest * rest.T
    return {
        A: with_symmetric_part(rng, size),
        B: inputs,
        E: direction,
        G: gradient,
        X: V,
        Lambda: values,
        epsilon: 2,
        E_dot: rate,
        X_dot: rest * rest.T * change * V * (values + sympy.eye(2)).inv(),
        Lambda_dot: V.T * change * V,
        K: 10**4 * inputs.T,
    }


def _sample(names: str, slope: int = -2, stationary: bool = True, growth: int = 0) -> Sample:
    return only(lambda rng: _path(rng, slope, stationary, growth), names)


_PATH = "A B E X Λ ε Ė Ẋ Λ̇"
_ON_THE_SPHERE = Theorem(
    "The flow stays on the sphere, and goes down G",
    [ON_SPHERE, E_dot == velocity],
    [inner(E, E_dot) == 0, inner(G, E_dot) == -squared_norm(E_dot)],
    example=_sample("E G Ė", stationary=False),
)
_PARALLEL = Theorem(
    "At rest, E is a multiple of G",
    [velocity == 0, G != 0],
    [E == c * G],
    exists={c: 1 / beta},
    example=_sample("E G"),
)
_AT_REST = Theorem(
    "A multiple of G is at rest",
    [ON_SPHERE, E == c * G],
    [velocity == 0],
    [left_inverse(c, beta), G == E / c],
    example=_sample("E G"),
)
_RATE_AT_REST = Theorem(
    "At rest, G is orthogonal to the sphere",
    [derivative(squared_norm(E), outer_rates) == 0, velocity == 0],
    [inner(G, E_dot) == 0, beta**2 == squared_norm(G)],
    example=_sample("E G"),
)

follows, dF = E_dot == flow(FREE_GRADIENT), rate_of_F(inner_rates).named("Ḟ")
descending = [*EIGENPAIRS, moving(inner_rates)]
resting = [
    *(*EIGENPAIRS, moving(outer_rates)),
    *(derivative(squared_norm(E), outer_rates) == 0, flow(FREE_GRADIENT) == 0),
]
df = rate_of_F(outer_rates).named("df")
SLOPE = Theorem(
    "The derivative df of f is ⟨G, E⟩ = ±‖G‖",
    resting,
    [df == inner(FREE_GRADIENT, E), df**2 == squared_norm(FREE_GRADIENT)],
    [use(OUTER_RATE), use(_RATE_AT_REST, TIED)],
    example=_sample(_PATH, growth=1),
)


def _negative_root() -> Theorem:
    a, b = scalar("a"), scalar("b")
    return Theorem(
        "A negative number is minus the root of its square",
        [a < 0, a**2 == b],
        [a == -sqrt(b)],
        [
            certificate(b >= 0, a * a),
            sqrt(b) - a > 0,
            multiply(inv(sqrt(b) - a), (sqrt(b) - a) * (sqrt(b) + a) == 0),
        ],
        example=lambda rng: {a: -rng.randint(1, 9)},
    )


def _not_least() -> Theorem:
    """Follow the segment from εE to K, which starts inwards, to where it leaves the ball."""
    P, gap = matrix("P", n), (K - epsilon * E).named("Δ")
    spread, inwards = squared_norm(gap).named("d"), (epsilon - inner(E, K)).named("w")
    above, feasible = closed <= P, sym(A - B @ K) <= 0
    lower = sym(A - epsilon * (B @ E2)) <= theta * P
    pushes = inner(P, closed) > 0
    aligned = B.T @ P == -c * E
    return Theorem(
        "Where F grows along E, the sphere has a lower point",
        [
            *(epsilon > 0, ON_SPHERE, P >= 0, above, pushes, aligned, c >= 0),
            *(feasible, squared_norm(K) >= epsilon**2),
        ],
        [squared_norm(E2) == 1, lower, theta >= 0, theta < 1],
        [
            multiply(E.T, aligned),
            multiply(K.T, aligned),
            certificate(c * inwards > 0, pushes.gap + trace(feasible.gap @ P)),
            left_inverse(c, inwards),
            certificate(inwards > 0, (c * inwards) / c),
            certificate(spread > 0, inwards * inwards + squared_norm(gap + inwards * E)),
            certificate(theta < 1, 2 * epsilon * inwards / spread),
            theta >= 0,
            certificate(lower, theta * above.gap + (1 - theta) * feasible.gap),
        ],
        exists={
            theta: (squared_norm(K) - epsilon**2) / spread,
            E2: E + 2 * inwards / spread * gap,
        },
        example=lambda rng: _uphill(rng, P),
    )


def _uphill(rng: Random, P: Expr) -> dict[Expr, Matrix]:
    found = _path(rng, slope=2)
    values = {symbol: found[symbol] for symbol in (A, B, E, K, epsilon)}
    return values | {P: found[X] * found[Lambda] * found[X].T, c: 2}


def _smaller_positive_part() -> Theorem:
    P, P2, N2 = matrices("P P2 N2", n)
    loop = sym(A - epsilon * (B @ E2))
    split, lower, smaller = loop == P2 - N2, loop <= theta * P, squared_norm(P2) < squared_norm(P)
    surplus = squared_norm(P2 - theta * P) + 2 * trace(P2 @ lower.gap)

    def example(rng: Random) -> dict[Expr, Matrix]:
        positive, negative = complementary(rng, 3, 2)
        inputs, gain = draw.integers(rng, 3, 2), draw.integers(rng, 2, 3)
        found = {A: inputs * gain + positive - negative, B: inputs, E2: gain, epsilon: 1}
        return found | {P: 3 * positive, P2: positive, N2: negative, theta: sympy.Rational(1, 2)}

    return Theorem(
        "Under such a bound, the positive part P2 is smaller than P",
        [P != 0, lower, theta >= 0, theta < 1, split, P2 >= 0, P2 @ N2 == 0],
        [smaller],
        [
            multiply(P2, split),
            certificate(smaller, surplus + (1 - theta) * (1 + theta) * squared_norm(P)),
        ],
        example=example,
    )


_positive_part = (X @ Lambda @ X.T).named("P")

CLAIMS = [
    Claim(
        "stationarity",
        "Along Ė = −G + ⟨G, E⟩E with ‖E‖ = 1 and ε > 0, and if G ≠ 0, these are equivalent: F is "
        "stationary, Ė = 0, and E is a multiple of G.",
        "Theorem 4.5",
        "proved",
        [
            Theorem(
                "If Ė ≠ 0, F falls, and E stays on the sphere",
                [*descending, ON_SPHERE, follows, epsilon > 0, E_dot != 0],
                [dF < 0, inner(E, E_dot) == 0],
                [
                    use(INNER_RATE),
                    use(_ON_THE_SPHERE, TIED),
                    certificate(dF < 0, epsilon * squared_norm(E_dot)),
                ],
                example=_sample(_PATH, stationary=False),
            ),
            Theorem(
                "If Ė = 0, F is stationary, and E is a multiple of G",
                [*descending, follows, E_dot == 0, FREE_GRADIENT != 0],
                [dF == 0, E == c * FREE_GRADIENT],
                [use(INNER_RATE), use(_PARALLEL, TIED)],
                exists=[c],
                example=_sample(_PATH),
            ),
            Theorem(
                "If E is a multiple of G, Ė = 0",
                [ON_SPHERE, follows, E == c * FREE_GRADIENT],
                [E_dot == 0],
                [use(_AT_REST, TIED)],
                example=_sample("B E X Λ Ė"),
            ),
        ],
    ),
    Claim(
        "stationarity-as-printed",
        "The same equivalence holds if only some λᵢ is not zero.",
        "Theorem 4.5",
        "refuted",
        [
            stable_counterexample(
                "Ė = 0 makes E a multiple of G, even of G = 0, for the simple largest eigenvalue",
                [
                    FEASIBLE,
                    ON_SPHERE,
                    *EIGENPAIRS,
                    Lambda != 0,
                    closed - X @ X.T < trace(Lambda) * I,
                    flow(FREE_GRADIENT) == 0,
                    FREE_GRADIENT == 0,
                ],
                [E == c * FREE_GRADIENT],
                plant | {epsilon: 4, X: [0, 1], Lambda: -2, c: sympy.Symbol("s", real=True)},
            )
        ],
        note="A missing hypothesis. G vanishes if Bᵀxᵢ = 0, although λᵢ does not: the case in "
        "which Example 5.4 sees GL(m) fail.",
        kind="gap",
    ),
    Claim(
        "outer-derivative",
        "Along stationary points E(ε), f′(ε) = ⟨G, E⟩ = ±‖G‖ in the Frobenius norm. It is −‖G‖ "
        "unless f′ ≥ 0. In that case, if the λᵢ are the positive eigenvalues and some weakly "
        "dissipating K has ‖K‖ ≥ ε, another unit E₂ has Sym(A − εBE₂) ⪯ θP, with P = XΛXᵀ and "
        "0 ≤ θ < 1. Under such a bound, the positive part is smaller than P in norm.",
        "Section 4.3",
        "proved",
        [
            SLOPE,
            Theorem(
                "If it is negative, it is −‖G‖",
                [*resting, df < 0],
                [df == -norm(FREE_GRADIENT)],
                [use(SLOPE), use(_negative_root(), {"a": df, "b": squared_norm(FREE_GRADIENT)})],
                example=_sample(_PATH, growth=1),
            ),
            Theorem(
                "If it is not, a unit E2 keeps the loop below θP",
                [
                    *(*resting, df >= 0, epsilon > 0, ON_SPHERE),
                    *(Lambda > 0, closed <= _positive_part),
                    *(sym(A - B @ K) <= 0, squared_norm(K) >= epsilon**2),
                ],
                [
                    squared_norm(E2) == 1,
                    sym(A - epsilon * (B @ E2)) <= theta * _positive_part,
                    *(theta >= 0, theta < 1),
                ],
                [
                    use(SLOPE),
                    multiply(Lambda @ X.T, EIGENPAIRS[1]),
                    certificate(inner(_positive_part, closed) > 0, trace(Lambda @ Lambda)),
                    use(_not_least(), {"P": _positive_part, c: df}),
                ],
                exists=[E2, theta],
                example=_sample(_PATH + " K", slope=2, growth=1),
            ),
            _smaller_positive_part(),
        ],
        note="The paper takes the sign from its reference, for a local minimiser. Stationarity "
        "alone does not give it: the third part has instances with f′ = +‖G‖. So the sign is minus "
        "at a global minimiser of F⁺. For F, which also counts negative λᵢ, that is not shown.",
    ),
]
