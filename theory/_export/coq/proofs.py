"""A theorem of the kernel as a law, and its steps as those that Replay.v checks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from theory import kernel
from theory._export.coq.data import Data
from theory._export.coq.text import listed, wrapped
from theory.kernel import Result, Size, Statement, Step, Term

# For each rule, its lemma in Laws.v, and which of that lemma's sizes are the rows and the columns
# of each term. A dot is none of them.
LAWS = {
    "identity": ("identity", ".0"),
    "weaken": ("weaken", "00"),
    "strengthen": ("strengthen", "00"),
    "sum": ("sum", "00 00"),
    "strict sum": ("strict_sum", "00 00"),
    "scale": ("scale", ".. 00"),
    "strict scale": ("strict_scale", ".. 00"),
    "congruence": ("congruence", "00 01"),
    "strict congruence": ("strict_congruence", "00 01"),
    "trace": ("trace", "00 00"),
    "strict trace": ("strict_trace", "00 00"),
    "transpose": ("transpose", "00"),
    "kernel": ("kernel", "00 10"),
    "diagonal": ("diagonal", "00"),
    "inverse": ("inverse", "00"),
    "root": ("root", "00"),
    "only root": ("only_root", "00 00"),
    "product": ("product", "01 12"),
    "factor": ("factor", "01 12"),
    "pairing": ("pairing", "00"),
    "triangular": ("triangular", "01 02 32"),
    "full rank": ("full_rank", "01"),
    "column rank": ("column_rank", "01"),
    "row rank": ("row_rank", "01"),
    "positive norm": ("positive_norm", "01"),
    "nonzero": ("nonzero", "01"),
    "Sylvester's law of inertia": ("sylvester", "00 .. 11 22"),
    "the spectral theorem": ("spectral", "00"),
    "Finsler's lemma": ("finsler", "00 10"),
    "restriction to a kernel": ("restriction", "00 10 01"),
    "openness of the definite cone": ("openness", "00 00"),
    "continuity of the least eigenvalue": ("continuity", "00 00 01"),
    "the rank-nullity theorem": ("rank_nullity", "01"),
    "definiteness of the norm": ("norm_definite", "01 00"),
    "the Cauchy-Schwarz inequality": ("cauchy_schwarz", "01 01"),
    "uniqueness of the square root": ("only_root", "00 00"),
}
# The lemmas that choose eigenvectors: where those are among the chosen, and of how many matrices.
_EIGENVECTORS = {"spectral": (0, 1), "continuity": (1, 2)}


def conclusions(result: Result) -> list[Statement]:
    """Return the goals, and then that the inverses and roots exist, unless that is stated."""
    stated = result.given + result.goals
    return result.goals + [s for s in kernel.conditions(stated) if s not in stated]


def law(result: Result, data: Data) -> str:
    given = [data.real(X) for X in result.for_all if X.is_real] + [*map(data.fact, result.given)]
    goals = [data.real(X) for X in result.exists if X.is_real]
    goals += map(data.fact, conclusions(result))
    return f"Law {len(result.for_all)} {len(result.exists)} {listed(given)} {listed(goals)}"


class _Steps:
    """Facts are kept by their text, so none is shown twice."""

    def __init__(self, result: Result, data: Data, modules: Mapping[Result, str]) -> None:
        self.data, self.modules = data, modules
        self.lines: list[str] = []
        self.atoms: dict[str, None] = {}
        given = [data.real(X) for X in result.for_all if X.is_real]
        given += map(data.fact, result.given)
        self._numbers = {fact: i for i, fact in enumerate(given)}
        self._count = len(given)
        self._met: set[Term] = set()
        self._statements = [*result.given]

    def _show(self, reason: str, cited: Sequence[str], facts: Sequence[str]) -> None:
        new = [fact for fact in dict.fromkeys(facts) if fact not in self._numbers]
        if new:
            numbers = listed([str(self._numbers[fact]) for fact in cited])
            self.lines.append(f"Step ({reason}) {numbers}%num {listed(new)}")
            self._numbers |= {fact: i for i, fact in enumerate(new, self._count)}
            self._count += len(new)

    def _use(self, theorem: str, sizes: Sequence[Size], values: Sequence[Term] = ()) -> str:
        texts = [*map(self.data.size, sizes)], [*map(self.data.term, values)]
        return f"Use {theorem} {listed(texts[0])} {listed(texts[1])}"

    def meet(self, terms: Sequence[Term]) -> None:
        """Give each new symbol some value, and record which inverses and roots are real."""
        for X in list(kernel.subterms(terms, self._met)):
            self._met.add(X)
            if X.op in kernel.SYMBOLS and X not in self.data.symbols:
                self.data.symbols[X] = len(self.data.symbols)
                self._show(self._use("(Checked Laws.some_real)", X.shape), [], [self.data.real(X)])
            if X.op in (*kernel.SYMBOLS, *kernel.PARTIAL):
                self.atoms[self.data.term(X)] = None
                if X.is_real:
                    self.real(X)

    def real(self, X: Term) -> str:
        """Show that X is real, by its form or because it multiplies out to its conjugate."""
        self._show("Evident" if X.is_real else "Algebra Zero", [], [self.data.real(X)])
        return self.data.real(X)

    def _real_if_hermitian(self, X: Term, source: str) -> str:
        """The kernel lets a Hermitian 1×1 matrix pass as real."""
        if X.is_real:
            return self.real(X)
        hermitian = self.data.fact(kernel.zero(X.H - X))
        self._show("Hermitian", [source], [hermitian])
        self._show(f"Algebra {self.data.term(X.H - X)}", [hermitian], [self.data.real(X)])
        return self.data.real(X)

    def _equation(self, X: Term, Y: Term, source: str) -> str:
        """Restate X − Y = 0 with its minus sign, which the kernel cancels against one in Y."""
        fact = f"Equal {self.data.shaped(X)} {self.data.term(Y)}"
        if Y.op != "neg":
            return source
        self._show("Evident", [source], [fact])
        return fact

    def _blocks(self, sizes: list[Size], goal: str) -> None:
        """Split off one block of the identity at a time."""
        data, combination, rest, cited = self.data, "Zero", sizes[-1], []
        for size in sizes[-2::-1]:
            whole = kernel.total(size, rest)
            halves = kernel.diagonal(kernel.eye(size), kernel.eye(rest)) - kernel.eye(whole)
            cited.append(data.fact(kernel.zero(halves)))
            self._show(self._use("(Checked Laws.halves)", [size, rest]), [], cited[-1:])
            down, back = (data.node("Shift", data.size(d)) for d in (size, kernel.minus(size)))
            lowered = data.node("Mul", data.size(rest), down, combination)
            placed = data.node("Mul", data.size(rest), lowered, back)
            combination, rest = data.node("Add", data.term(halves), placed), whole
        self._show(f"Algebra {combination}", cited, [goal])

    def _lemma(self, step: Step, values: list[Term], cited: list[str]) -> str:
        """Return the reason for a step that uses a law, and cite what must be real for it."""
        if step.theorem:
            pairs = zip(step.theorem.for_all, values, strict=True)
            cited += [self.real(Y) for X, Y in pairs if X.is_real]
            sizes = [step.sizes[name] for name in step.theorem.sizes]
            return self._use(f"{self.modules[step.theorem]}.checked", sizes, values)
        name, shapes = LAWS[step.rule]
        places = zip(shapes.replace(" ", ""), (n for X in values for n in X.shape), strict=True)
        sizes = [size for _, size in sorted({i: n for i, n in places if i != "."}.items())]
        if name in _EIGENVECTORS:
            place, count = _EIGENVECTORS[name]
            if is_real := step.chosen[place].is_real:
                cited += [*map(self._real_if_hermitian, values[:count], cited[:count])]
            name += " true" if is_real else " false"
        return self._use(f"(Checked (@Laws.{name}))", sizes, values)

    def step(self, step: Step) -> None:
        data, values = self.data, step.terms[: len(step.terms) - len(step.chosen)]
        premises = [self._statements[i] for i in step.premises]
        self._statements += step.conclusions
        self.meet(values + kernel.terms_of(premises))
        cited = list(map(data.fact, premises))
        match step.rule:
            case "symmetric" | "hermitian":  # The checker uses every such equation that it has.
                return
            case "blocks":
                self._blocks([X.columns for X in values], data.fact(step.conclusions[0]))
                return
            case "algebra":
                reason = f"Algebra {data.term(values[1])}"
            case "rewrite":
                reason = "Rewrite"
                cited[1:] = map(self._equation, premises[0].terms, values, cited[1:])
            case "adjoint":
                reason = "Hermitian"
            case "number" | "sizes":
                reason = "Evident"
            case _:
                reason = self._lemma(step, values, cited)
        for X in step.chosen:
            data.symbols[X] = len(data.symbols)
        real = [data.real(X) for X in step.chosen if X.is_real]
        self._show(reason, cited, [*real, *map(data.fact, step.conclusions)])


def proof_module(result: Result, modules: Mapping[Result, str]) -> str:
    """Return the body of a module whose `checked` is this theorem. `modules` has those it uses."""
    data = Data(result.sizes, result.for_all + result.exists)
    statement = law(result, data)
    data.forget_symbols(result.for_all)
    steps = _Steps(result, data, modules)
    for step in result.steps:
        steps.step(step)
    steps.meet(result.witnesses)
    for X, Y in zip(result.exists, result.witnesses, strict=True):
        if X.is_real:
            steps.real(Y)
    witnesses = listed(list(map(data.term, result.witnesses)))
    return "\n".join(
        [
            *data.definitions,
            wrapped(f"Definition statement := {statement}."),
            wrapped(f"Definition atoms : seq term := {listed(list(steps.atoms))}."),
            wrapped(f"Definition witnesses : seq term := {witnesses}."),
            "Definition steps : seq step := [::",
            ";\n".join(f"  {line}" for line in steps.lines) + "].",
            "Lemma replayed : accepts atoms statement witnesses steps = true.",
            "Proof. vm_cast_no_check (erefl true). Qed.",
            "Definition checked := Checked (accepted replayed).",
        ]
    )
