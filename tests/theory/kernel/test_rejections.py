"""Proofs of false statements that are each wrong in one way, and the kernel's limits."""

import pytest

from tests.theory.kernel.writing import ONE, check, i, k, n, proof, real, step, unreal
from theory import kernel
from theory._export.proof_file import document
from theory._search.facts import Fact, by, combined, identity, zeros
from theory.kernel import block, eye, injective, inv, number, pd, psd, say, sqrt, tr, zero

A, B, U, x = real("A"), real("B"), real("U", n, k), real("x", n, ONE)
Z, V, D, t = unreal("Z"), real("V"), real("D"), real("t", ONE)
I = eye(n)
OPEN = "openness of the definite cone"


def identity_of(X, given=(), combination=None):
    cited = map(Fact, given)
    return check(list(given), [zero(X)], [combined(X, combination or zeros(*X.shape), *cited)])


@pytest.mark.parametrize(
    "X",
    [
        A @ B - B @ A,
        A.T - A,
        Z.H - Z.T,
        (i * A).H - i * A.T,
        tr(Z.H) - tr(Z),
        tr(A @ B @ V) - tr(B @ A @ V),
        tr(A @ B.T) - tr(A @ B),
        tr(I) - tr(eye(k)),
        tr(I) - number(1),
        x @ x.T - (x.T @ x) * I,
        block([A, U]) - block([U, A]),
        block([I, zeros(n, k)]) @ block([zeros(k, n)], [I]),
        inv(A) @ A - I,
        sqrt(A) @ sqrt(A) - A,
        inv(Z).H.T - inv(Z),
    ],
)
def test_false_identity(X):
    with pytest.raises(kernel.Rejected, match="does not multiply out"):
        identity_of(X)


@pytest.mark.parametrize(
    "X",
    [
        i * i + number(1),
        (i * Z @ A).H + i * A.T @ Z.H,
        tr(Z @ A).H - tr(Z.H @ A.T),
        x.T @ A @ x - tr(x @ x.T @ A.T),
        tr(eye(kernel.total(n, k, ONE))) - tr(I) - tr(eye(k)) - number(1),
        block([block([A, U]), B]) - block([A, block([U, B])]),
    ],
)
def test_true_identity(X):
    assert identity_of(X).status == "proved"


@pytest.mark.parametrize(
    "combination", [B, A + B, inv(A), sqrt(A), I, block([A, B]) @ block([B], [B])]
)
def test_combination_must_vanish_with_the_cited_zeros(combination):
    with pytest.raises(kernel.Rejected, match="without a cited zero"):
        identity_of(combination, [zero(A)], combination)


@pytest.mark.parametrize(
    ("rule", "terms", "premise", "conclusion"),
    [
        ("algebra", [A, A], psd(A), zero(A)),
        ("algebra", [A, A], say("zero", A, negated=True), zero(A)),
        ("adjoint", [], say("semidefinite", A, negated=True), zero(A.T - A)),
        ("adjoint", [], injective(A), zero(A.T - A)),
        ("weaken", [A], psd(A), psd(A)),
        ("inverse", [U], injective(U), psd(A)),
        ("strict congruence", [A, U], pd(A), pd(U.T @ A @ U)),
        ("congruence", [A, Z], psd(A), psd(Z.T @ A @ Z)),
        ("rewrite", [B], pd(A), pd(B)),
        ("symmetric", [Z], zero(Z.H - Z), zero(Z.H - Z)),
        ("number", [number(0)], None, pd(number(0))),
        ("number", [t], None, pd(t)),
        ("sizes", [U], None, say("at most", counts=[n, k])),
        ("Fermat's last theorem", [A], None, pd(A)),
    ],
)
def test_rule_does_not_apply(rule, terms, premise, conclusion):
    given = [premise] if premise else []
    with pytest.raises(kernel.Rejected, match=r"step 0|no step shows"):
        check(given, [conclusion], [step(rule, terms, given, [conclusion])])


@pytest.mark.parametrize(
    ("rule", "terms", "words"),
    [("sum", [A], "2, not 1"), ("weaken", [A, B], "1, not 2"), ("blocks", [], "1, not 0")],
)
def test_rule_needs_its_number_of_terms(rule, terms, words):
    with pytest.raises(kernel.Rejected, match=f"the number of its terms must be {words}$"):
        check([], [pd(A)], [step(rule, terms, [], [pd(A)])])


@pytest.mark.parametrize("X", [inv(A), sqrt(A)])
def test_statement_must_have_a_meaning(X):
    with pytest.raises(kernel.Rejected, match="not shown to exist"):
        identity_of(X - X)
    with pytest.raises(kernel.Rejected, match="not shown to exist"):
        check([pd(X)], [pd(X)], [])


def small(witness, Y=B):
    premises, conclusions = kernel.infer(OPEN, [A, Y, witness], [])
    return premises, conclusions, step(OPEN, [A, Y, witness], premises, conclusions)


class TestWitnesses:
    given, shown, choice = small(t)

    def test_some_value_serves(self):
        assert check(self.given, self.shown, [self.choice], exists=[t]).results[0].lemmas == [OPEN]

    def test_each_symbol_has_one(self):
        with pytest.raises(kernel.Rejected, match="one term for each symbol"):
            check(self.given, self.shown, [self.choice], exists=[t], witnesses=[t, t])

    def test_some_is_not_all(self):
        with pytest.raises(kernel.Rejected, match="new symbol"):
            check(self.given, self.shown, [self.choice])

    def test_hypothesis_cannot_mention_what_exists(self):
        with pytest.raises(kernel.Rejected, match="not quantified"):
            check([*self.given, pd(-t)], [pd(-t)], [], exists=[t])

    @pytest.mark.parametrize("earlier", [choice, step("identity", [t], [], [pd(eye(ONE))])])
    def test_it_is_not_mentioned_before(self, earlier):
        with pytest.raises(kernel.Rejected, match="new symbol"):
            check(self.given, self.shown, [earlier, small(t)[2]], exists=[t])

    @pytest.mark.parametrize(("witness", "Y"), [(t, t * B), (number(7), B)])
    def test_it_is_a_symbol_apart_from_the_arguments(self, witness, Y):
        given, _, choice = small(witness, Y)
        with pytest.raises(kernel.Rejected, match="new symbol"):
            check(given, given, [choice])

    def test_eigenvectors_of_a_complex_matrix_may_be_complex(self):
        given, shown = kernel.infer("the spectral theorem", [Z, V, D], [])
        with pytest.raises(kernel.Rejected, match="may have to be complex"):
            check(
                given, shown, [step("the spectral theorem", [Z, V, D], given, shown)], exists=[V, D]
            )

    def test_real_witness_is_real(self):
        root = combined(i * i + number(1), zeros(ONE, ONE))
        with pytest.raises(kernel.Rejected, match="not real"):
            check([], [zero(t * t + number(1))], [root], exists=[t], witnesses=[i])


class TestTheorems:
    gram = by("congruence", I, U, by("weaken", I, identity(n))[0])[0]
    lemma = proof([], [gram.statement], [gram])

    def used(self, X, sizes, lemma=lemma):
        shown = [psd(X.T @ eye(X.rows) @ X)]
        return check([], shown, [step("theorem", [X], [], shown, theorem=lemma, sizes=sizes)])

    def test_at_other_sizes(self):
        assert self.used(A @ x, {"n": n, "k": ONE}).status == "proved"

    @pytest.mark.parametrize(
        ("X", "sizes", "words"),
        [
            (Z, {"n": n, "k": n}, "not real"),
            (A, {"n": n, "k": k}, "another shape"),
            (U, {"n": n}, "each size"),
            (U, {"n": n, "k": kernel.total()}, "a size is zero"),
        ],
    )
    def test_at_values_that_it_does_not_cover(self, X, sizes, words):
        with pytest.raises(kernel.Rejected, match=words):
            self.used(X, sizes)

    def test_each_symbol_needs_one_value(self):
        used = step("theorem", [], [], [pd(A)], theorem=self.lemma, sizes={"n": n, "k": k})
        with pytest.raises(kernel.Rejected, match="one term for each symbol"):
            check([], [pd(A)], [used])

    def test_theorem_cannot_use_itself(self):
        data = document([self.lemma])
        data["results"][0]["evidence"]["uses"] = [0]
        with pytest.raises(kernel.Rejected, match="nothing before it"):
            kernel.check(data)


@pytest.mark.parametrize(
    ("start", "limit"), [(A + B, "products"), (A, "factors"), (number(3), "products")]
)
def test_repeated_squaring_is_refused(start, limit, monkeypatch):
    monkeypatch.setattr(kernel, "MAX_WORK", 100_000)
    for _ in range(60):
        start = start @ start
    with pytest.raises(kernel.Rejected, match=f"more than 100000 {limit}"):
        identity_of(start - start)


def test_size_is_limited():
    X = A
    with pytest.raises(kernel.Rejected, match="a size has up to"):  # noqa: PT012
        for _ in range(40):
            X = block([X, X])
