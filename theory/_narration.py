"""Write out a statement and its proof from the very objects that were checked."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from theory._errors import InputError
from theory._exact import Matrix
from theory._expr import Expr, is_scalar, shape_text, symbols_in, walk
from theory._statements import Statement, terms_of
from theory._steps import Step
from theory._verdict import Line, Section, joined, value_formula


def _declarations(symbols: Sequence[Expr]) -> list[Line]:
    groups: dict[str, list[Expr]] = {}
    for X in symbols:
        groups.setdefault("real" if is_scalar(X) else shape_text(X), []).append(X)
    pieces = [(*joined(group, ", "), f" ({shape})", ";  ") for shape, group in groups.items()]
    return [tuple(piece for group in pieces for piece in group)[:-1]] if groups else []


def definitions(statements: Sequence[Statement]) -> list[Line]:
    """List what the names stand for. No name may have two meanings."""
    terms = terms_of(statements)
    meanings = dict.fromkeys(symbols_in(*terms), "")
    lines: dict[str, Line] = {}
    for X in walk(*terms):
        if X.op == "named":
            if meanings.setdefault(X.data, str(X.args[0])) != str(X.args[0]):
                raise InputError(f"the name {X.data} has two meanings")
            lines[X.data] = (X == X.args[0],)
    return list(lines.values())


def statement_sections(
    given: Sequence[Statement],
    goals: Sequence[Statement],
    witnesses: Sequence[Expr] = (),
    mentioned: Sequence[Statement] = (),
) -> list[Section]:
    existing = {X.data for X in witnesses}
    symbols = symbols_in(*terms_of([*given, *goals]))
    return [
        Section("For all", _declarations([X for X in symbols.values() if X.data not in existing])),
        Section("given", [(hypothesis,) for hypothesis in given]),
        Section("there is", _declarations(witnesses)),
        Section("claim", [(goal,) for goal in goals]),
        Section("where", definitions([*given, *goals, *mentioned])),
    ]


def _step_line(step: Step) -> Line:
    opening: Line = ()
    if step.witnesses:
        opening = ("choose ", *joined(step.witnesses, ", "), " with ")
    premises = step.premises[: step.shown]
    grounds = (": ", *joined(premises)) if premises else ()
    return (*opening, *joined(step.conclusions), f"   [by {step.reason}", *grounds, "]")


def proof_lines(steps: Sequence[Step]) -> list[Line]:
    """Write one line for each step, except those that repeat an earlier conclusion."""
    said: set[str] = set()
    lines = []
    for step in steps:
        conclusions = set(map(str, step.conclusions))
        if step.premises or step.is_lemma or not conclusions <= said:
            lines.append(_step_line(step))
        said |= conclusions
    return lines


def value_lines(values: Mapping[str, Matrix]) -> list[Line]:
    return [(value_formula(name, M),) for name, M in values.items()]
