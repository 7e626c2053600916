"""Every rule, and multiplying out, against NumPy at random complex matrices."""

import inspect
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.theory.kernel.writing import ONE, i, k, n, real, unreal
from theory import kernel
from theory.kernel import Rejected, block, eye, number, total, tr

TOLERANCE = 1e-7  # Entries are small Gaussian integers, so true and false lie far apart.


def count(size, sizes):
    return sum(c * sizes.get(name, 1) for name, c in size)


def root(M):
    values, V = np.linalg.eigh(M)
    return V * np.sqrt(np.where(values > TOLERANCE, values, 0)) @ V.conj().T


OPERATIONS = {
    "add": lambda *parts: sum(parts),
    "neg": np.negative,
    "mul": np.matmul,
    "scale": np.multiply,
    "transpose": np.transpose,
    "adjoint": lambda M: M.conj().T,
    "trace": lambda M: np.array([[np.trace(M)]]),
    "inverse": np.linalg.inv,
    "sqrt": root,
}


def value(X, at, sizes):
    parts = [value(Y, at, sizes) for Y in X.args]
    if X.op == "block":
        return np.block([parts[j : j + X.data] for j in range(0, len(parts), X.data)])
    if parts:
        return OPERATIONS[X.op](*parts)
    if X.op in kernel.SYMBOLS:
        return at[X]
    factor = {"identity": 1, "zero": 0, "i": 1j}.get(X.op, float(X.data or 0))
    return factor * np.eye(count(X.rows, sizes), count(X.columns, sizes))


def holds(statement, at, sizes):
    kind, terms, counts, negated = statement
    if negated:
        return not holds(statement._replace(negated=False), at, sizes)
    counts = tuple(count(size, sizes) for size in counts)
    if kind == "at most":
        return counts[0] <= counts[1]
    M, *rest = (value(X, at, sizes) for X in terms)
    if kind in ("zero", "diagonal"):
        return np.abs(M if kind == "zero" else M - np.diag(np.diag(M))).max() < TOLERANCE
    if kind in ("injective", "rank"):
        return np.linalg.matrix_rank(M, TOLERANCE) == (counts[0] if counts else M.shape[1])
    if np.abs(M - M.conj().T).max() > TOLERANCE:
        return False
    if kind == "kernel":
        N = np.linalg.svd(rest[0])[2][np.linalg.matrix_rank(rest[0], TOLERANCE) :].conj().T
        M = N.conj().T @ M @ N
    values = np.linalg.eigvalsh(M)
    positive, negative = sum(values > TOLERANCE), sum(values < -TOLERANCE)
    if kind == "inertia":
        return (positive, negative, len(M) - positive - negative) == counts
    return not negative if kind == "semidefinite" else positive == len(M)


def draw(rng, rows, columns, is_real=False):
    """Return a matrix of small integers, often singular, Hermitian or positive."""
    F = rng.integers(-1, 2, (rows, columns)) + (not is_real) * 1j * rng.integers(
        -1, 2, (rows, columns)
    )
    F[:, 0] *= rng.random() < 0.8
    if rows != columns:
        return F
    gram = F.conj().T @ F
    return [F, gram, gram, gram + np.eye(rows), F + F.conj().T, -gram, 0 * F][rng.integers(7)]


def conforming_arguments(rule):
    names = [p.name for p in inspect.signature(rule).parameters.values()]
    names = ["X", "Y", "Z"] if names == ["Xs"] else names
    shapes = [(n, n), (n, k), (k, n), (k, k), (ONE, ONE)]
    for chosen in product(shapes, repeat=len(names)):
        terms = [unreal(name, *shape) for name, shape in zip(names, chosen, strict=True)]
        try:
            yield terms, *rule(*terms)
        except Rejected:
            continue


# No random matrices meet the equation among the premises of Sylvester's law; the ledger's do.
UNTRIED = {*kernel.CHOOSES, "Sylvester's law of inertia"}
UNTRIED |= {"symmetric", "hermitian"}  # They conclude nothing.
RULES = {name: rule for name, rule in (kernel.RULES | kernel.LEMMAS).items() if name not in UNTRIED}


@pytest.mark.parametrize("name", RULES)
def test_rule_is_true_for_every_shape_that_it_accepts(name):
    rng, cases, applied = np.random.default_rng(0), list(conforming_arguments(RULES[name])), 0
    for _ in range(400):
        terms, premises, conclusions = cases[rng.integers(len(cases))]
        sizes = {"n": rng.integers(1, 4), "k": rng.integers(1, 4)}
        at = {X: draw(rng, count(X.rows, sizes), count(X.columns, sizes)) for X in terms}
        if all(holds(premise, at, sizes) for premise in premises):
            applied += 1
            assert all(holds(conclusion, at, sizes) for conclusion in conclusions), at
    assert applied >= 5


SIZES = [n, k, ONE, total(n, k), total(n, ONE), total(n, n, k), total(ONE, ONE)]
CUTS = {
    total(a, b): [(x, y) for x in SIZES for y in SIZES if total(x, y) == total(a, b)]
    for a in SIZES
    for b in SIZES
}
HERMITIAN, SYMMETRIC = unreal("H"), unreal("S")


def term(rng, rows, columns, depth):
    def smaller(height, width):
        return term(rng, height, width, depth - 1)

    if depth <= 0:
        label = f"{SIZES.index(rows)}_{SIZES.index(columns)}"
        leaves = [real(f"R{label}", rows, columns), unreal(f"C{label}", rows, columns)]
        leaves += [eye(rows)] * 2 * (rows == columns) + [HERMITIAN, SYMMETRIC] * (
            rows == columns == n
        )
        return rng.choice(leaves)
    inner = rng.choice(SIZES)
    match rng.randrange(7):
        case 0:
            return smaller(rows, columns) - rng.choice((i, number(Fraction(2, 3)))) * smaller(
                rows, columns
            )
        case 1:
            return tr(smaller(inner, inner)) * smaller(rows, columns)
        case 2:
            return rng.choice((smaller(columns, rows).T, smaller(columns, rows).H))
        case 3 | 4:
            return smaller(rows, inner) @ smaller(inner, columns)
    heights, widths = (rng.choice(CUTS.get(size, [(size,)])) for size in (rows, columns))
    return block(*([smaller(height, width) for width in widths] for height in heights))


def polynomial_value(expansion, p, shape, at, sizes):
    def letter(x):
        rows, columns, atom, twist = expansion.letters[x]
        if atom is None:
            return np.eye(count(rows, sizes), count(columns, sizes), -count(twist, sizes))
        if isinstance(atom, str):
            return np.array([[sizes[atom]]])
        M = at[atom].conj() if twist & kernel.CONJUGATE else at[atom]
        return M.T if twist & kernel.TRANSPOSE else M

    def word(letters):
        return np.linalg.multi_dot([np.eye(len(letter(letters[0]))), *map(letter, letters)])

    result = np.zeros(shape, complex)
    for (letters, traces), c in p.items():
        c = complex(*map(float, c.coefficients)) if isinstance(c, kernel.Algebraic) else float(c)
        result += (
            c
            * np.prod([np.trace(word(w)) for w in traces])
            * (word(letters) if letters else np.eye(*shape))
        )
    return result


def random_case(seed):
    rng, numbers = Random(seed), np.random.default_rng(seed)
    X = term(rng, rng.choice(SIZES), rng.choice(SIZES), 3)
    sizes = {"n": rng.randint(1, 3), "k": rng.randint(1, 3)}
    symbols = [Y for Y in kernel.subterms([X, HERMITIAN, SYMMETRIC]) if Y.op in kernel.SYMBOLS]
    at = {
        Y: draw(numbers, count(Y.rows, sizes), count(Y.columns, sizes), Y.is_real) for Y in symbols
    }
    at[HERMITIAN] = at[HERMITIAN] + at[HERMITIAN].conj().T
    at[SYMMETRIC] = at[SYMMETRIC] + at[SYMMETRIC].T
    return X, at, sizes


@settings(max_examples=200)
@given(st.integers(0, 2**32))
def test_term_equals_its_polynomial(seed):
    X, at, sizes = random_case(seed)
    symmetries = {(HERMITIAN, kernel.ADJOINT), (SYMMETRIC, kernel.TRANSPOSE)}
    expansion, expected = kernel.Expansion(symmetries, kernel.Budget()), value(X, at, sizes)
    found = polynomial_value(expansion, expansion.of(X), expected.shape, at, sizes)
    np.testing.assert_allclose(found, expected, atol=TOLERANCE)


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_instance_decides_as_numpy_does(seed):
    def exact(z):
        return kernel.IMAGINARY.combination([Fraction(int(z.real)), Fraction(int(z.imag))])

    rng, sizes = np.random.default_rng(seed), {"n": 3, "k": 1 + seed % 3}
    X, C = unreal("X"), unreal("C", k, n)
    at = {X: draw(rng, 3, 3), C: draw(rng, sizes["k"], 3)}
    at[X] = at[X] - np.diag(np.diag(at[X])) * (seed % 5 == 0)
    atoms = {Y: [[exact(z) for z in row] for row in M] for Y, M in at.items()}
    instance, amounts = kernel.Instance(sizes, atoms, kernel.Budget()), [total(), ONE, k, n]
    mixed = block([X, C.H], [C, -(tr(X) * eye(k))])
    statements = [kernel.say(kind, X) for kind in ("zero", "semidefinite", "definite", "diagonal")]
    statements += [kernel.injective(C.T), kernel.say("kernel", X, C), kernel.psd(-mixed)]
    statements += [kernel.rank(Y, size) for size in amounts for Y in (X, X @ C.T - i * C.H)]
    statements += [kernel.say("inertia", X, counts=(ONE, a, b)) for a in amounts for b in amounts]
    for statement in statements:
        assert instance.holds(statement) == holds(statement, at, sizes), statement.kind
