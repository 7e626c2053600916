"""Examples and counterexamples at given matrices, with every kind of fact, true and false."""

from fractions import Fraction
from functools import partial

import sympy

from tests.theory.kernel.test_rules import holds, random_case
from tests.theory.kernel.writing import ONE, i, k, n, real, unreal
from theory import kernel
from theory._export.proof_file import Proof, _Table
from theory.kernel import block, eye, injective, inv, number, pd, psd, rank, say, sqrt, tr, zero

A, b, Z, t = real("A"), real("b", n, ONE), unreal("Z"), unreal("t", ONE)


def count(value):
    return kernel.total(ONE, weights=[value])


def inertia(X, *counts):
    return say("inertia", X, counts=[*map(count, counts)])


def fails(statement):
    return statement._replace(negated=True)


def instance(goals, values, given=(), kind="example", **sizes):
    def entry(x):
        re, im = map(str, sympy.expand(x).as_real_imag())
        return re if im == "0" else {"re": re, "im": im}

    table = _Table()
    data = table.result(kind, "", given, goals)
    pairs = [
        [*table.places([X]), [[*map(entry, row)] for row in sympy.Matrix(M).tolist()]]
        for X, M in values.items()
    ]
    evidence = {"sizes": sizes, "values": pairs, "polynomial": [], "between": []}
    return Proof(data | {"evidence": evidence}).checked()


def real_facts():
    N = real("N")
    true = [inertia(A, 1, 1, 0), say("kernel", A, b.T), injective(A)]
    true += [inertia(block([None, b.T], [b, b @ b.T]), 1, 1, 1), inertia(-b @ b.T, 0, 1, 1)]
    true += [inertia(A - A, 0, 0, 2), zero(inv(A) @ b + b), psd(b @ b.T), psd(A - A)]
    true += [say("diagonal", A + b @ b.T), rank(b @ b.T, ONE), say("at most", counts=[ONE, n])]
    true += [say("kernel", A, block([A], [A])), pd(tr(A @ A) - inv(b.T @ b))]
    false = [psd(A), pd(b @ b.T), zero(A), say("diagonal", A), injective(b.T), rank(A, ONE)]
    false += [say("kernel", -A, b.T), say("kernel", A, b.T - b.T), inertia(A, 2, 0, 0)]
    false += [say("at most", counts=[n, ONE]), psd(N)]
    false += [say("kernel", N, A)]
    values = {A: [[0, 1], [1, 0]], N: [[1, 1], [0, 1]], b: [1, -1], inv(A): [[0, 1], [1, 0]]}
    values[inv(b.T @ b)] = [sympy.Rational(1, 2)]
    return instance([*true, *map(fails, false)], values, n=2)


def complex_facts():
    M = sympy.Matrix([[2, 1 + sympy.I, 0], [1 - sympy.I, 1, 0], [0, 0, sympy.Rational(1, 3)]])
    root, row = sqrt(Z @ Z), unreal("c", ONE, n)
    facts = [inertia(Z, 2, 0, 1), zero(root - Z), fails(zero(Z.T - Z)), fails(psd(i * Z))]
    facts += [pd(t.H * t), fails(pd(t)), say("kernel", Z, row), rank(t * Z, count(2))]
    values = {Z: M, root: M, t: [1 - 2 * sympy.I / 7], row: [[sympy.I, 0, 1]]}
    return instance(facts, values, n=3)


def nearly_singular():
    gap = number(Fraction(1, 10**60))
    facts = [pd(b @ b.T + gap * eye(n)), inertia(b @ b.T - gap * eye(n), 1, 1, 0)]
    return instance([*facts, pd(gap * gap)], {b: [10**9, 3]}, n=2)


def path_graph(order):
    """The path graph has the eigenvalues 2 cos(jπ/(order + 1)), and no pivot on its diagonal."""
    half = order // 2
    values = {A: sympy.banded(order, {1: 1})}
    return instance([inertia(A + A.T, half, half, order % 2)], values, n=order)


def sparse():
    U = real("U", n, k)
    values = {U: sympy.Matrix(30, 20, lambda r, c: (r + 1) * (r in (c, c + 7)))}
    return instance([injective(U), inertia(U @ U.T, 20, 0, 10)], values, n=30, k=20)


def counterexample():
    goals = [psd(A @ A), psd(A), fails(injective(A))]
    return instance(goals, {A: [[0, 1], [1, 0]]}, [zero(A.T - A)], "counterexample", n=2)


def one_inverse_at_two_orders():
    small, large = (inv(number(2) * eye(count(order))) for order in (2, 3))
    return instance([pd(small), pd(large)], {small: sympy.eye(2) / 2, large: sympy.eye(3) / 2})


def random_term(seed):
    """A term with blocks, traces and flips. NumPy says whether it is zero."""
    X, at, sizes = random_case(seed)
    used = set(kernel.subterms([X]))
    values = {Y: sympy.Matrix(M).applyfunc(sympy.nsimplify) for Y, M in at.items() if Y in used}
    goals = [psd(X.H @ X), zero(X) if holds(zero(X), at, sizes) else fails(zero(X))]
    named = kernel.Result("example", "", [], goals).sizes
    return instance(goals, values, **{name: sizes[name] for name in named})


def lone_facts():
    """Each is the whole of its statement, and some are booleans."""
    facts = [injective(A), say("diagonal", A), pd(tr(A)), psd(tr(A)), injective(tr(A)), pd(A)]
    facts += [fails(rank(A - A, n)), rank(A + A, n), rank(-A @ A, n)]
    return [instance([fact], {A: [[1, 0], [0, 2]]}, n=2) for fact in facts]


def examples():
    makers = [real_facts, complex_facts, nearly_singular, sparse, counterexample]
    makers += [one_inverse_at_two_orders, partial(random_term, 0), partial(random_term, 1)]
    return [
        *(make() for make in makers),
        path_graph(31),
        instance([pd(number(2))], {}),
        *lone_facts(),
    ]
