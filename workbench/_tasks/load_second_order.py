"""A second-order model from files. Collections disagree on its names and signs, so doubt asks."""

import re
from contextlib import ExitStack, suppress
from typing import Any

from workbench._base.errors import InputError
from workbench._base.matrix import Matrix
from workbench._files.choice import Choice, leaf
from workbench._files.limits import shape_text
from workbench._files.roles import require_naming, spellings
from workbench._files.source import Source, join_words, names_a_source, open_source
from workbench._model.problem import Problem

_USUAL_NAMES = {"mass": "M", "damping": "D", "stiffness": "K", "B": "B"}
_OWN_OPTIONS = ("mass", "damping", "stiffness", "negated")
# Control texts call the damping D, mechanical ones C, and the Oberwolfach collection E.
_OTHER_DAMPINGS = ("C", "E")


def is_second_order(sources: list[Source], options: dict[str, Any]) -> bool:
    if any(name in options for name in _OWN_OPTIONS):
        return True
    every = (Choice(source, name) for source in sources for name in source.variables)
    has_A = "A" in options or any(_letter(choice).upper() == "A" for choice in every)
    return not has_A and all(_found(name, sources) for name in "MK")


def load_second_order(
    sources: list[Source], options: dict[str, Any], margin: Any, resources: ExitStack
) -> tuple[Problem, bool]:
    """The problem, and whether its ``source`` says something that the user has to see."""
    if foreign := [name for name in options if name not in (*_OWN_OPTIONS, "B", "C")]:
        raise InputError(
            f"{foreign[0]} does not go with a second-order model, whose matrices are named with "
            "--mass, --damping, --stiffness, --B and --C"
        )
    for role in {*_USUAL_NAMES, "C"} & set(options):
        if options[role] is not False:
            require_naming(role, options[role], "Problem.second_order")
    choices = {}
    for role in (*_USUAL_NAMES, "C"):
        if options.get(role):
            choices[role] = _named(role, options[role], sources, resources)
        elif role not in options and role != "C" and (found := _found(_USUAL_NAMES[role], sources)):
            choices[role] = found
        elif role not in ("damping", "C"):
            raise InputError(
                f"the second-order model has no {_USUAL_NAMES[role]}; name it with "
                f"{spellings(role)}"
            )
    matrices = {role: choice.source.read(choice.name) for role, choice in choices.items()}
    if "damping" not in options:
        _settle_damping(sources, choices, matrices)
    taken = [
        f"{role} = {choice.name or choice.source.short_label} ({shape_text(matrices[role].shape)})"
        for role, choice in choices.items()
    ]
    homes = dict.fromkeys(choice.source.short_label for choice in choices.values())
    notes = [f"{join_words(taken)} from {join_words(list(homes))}"]
    notes += ["no damping"] * ("damping" not in choices) + ["D and K negated"] * (
        "negated" in options
    )
    for source in sources:
        if left := [
            name
            for name, variable in source.variables.items()
            if variable.other != "text" and Choice(source, name) not in choices.values()
        ]:
            notes.append(f"not used from {source.short_label}: {source.listing(left)}")
    M, D, K, B, C = (matrices.get(role) for role in (*_USUAL_NAMES, "C"))
    doubts = [doubt for source, name in choices.values() for doubt in source.variables[name].doubts]
    text, negated = "; ".join(notes + doubts), "negated" in options
    try:
        problem = Problem.second_order(M, D, K, B, C=C, negated=negated, margin=margin, source=text)
    except InputError as error:
        raise InputError(f"{error}. Taken: {text}") from None
    return problem, bool(doubts)


def _settle_damping(
    sources: list[Source], choices: dict[str, Choice], matrices: dict[str, Matrix]
) -> None:
    """Take D only if nothing else could be the damping. Beside B and C it may be a feedthrough."""
    size = matrices["mass"].shape
    if "damping" in choices and matrices["damping"].shape != size:
        del choices["damping"]
        D, outputs = matrices.pop("damping"), _found("C", sources)
        if abs(D.floats).max() and not (outputs and D.shape[1] == matrices["B"].shape[1]):
            raise InputError(
                f"D is {shape_text(D.shape)}, but a damping must be {shape_text(size)}, as M is. "
                "Store the whole matrix, or say that there is none with --no-damping (in Python, "
                "damping=False)"
            )
    left = [Choice(s, name) for s in sources for name in s.variables]
    left = [choice for choice in left if _may_be_damping(choice, size)]
    left = [choice for choice in left if choice not in choices.values()]
    if "damping" in choices and abs(matrices["damping"].floats).max():
        left = [choice for choice in left if _letter(choice) == "E"]
    if left:
        names = [_letter(choice) or choice.source.label for choice in left]
        option = (
            next((c.name for c in left if _letter(c) in _OTHER_DAMPINGS), left[0].name)
            or left[0].source.label
        )
        raise InputError(
            f"which matrix is the damping? {join_words(names + ['D'] * ('damping' in choices))} "
            "could be. Say so "
            f"with {spellings('damping', option)}, or that there is none with --no-damping (in "
            "Python, damping=False)"
        )


def _may_be_damping(choice: Choice, size: tuple[int, int]) -> bool:
    """By its size, or by its name if it cannot be read."""
    variable = choice.source.variables[choice.name]
    if not variable.other:
        with suppress(InputError):
            return choice.source.shape(choice.name) == size
    named = _letter(choice) in _OTHER_DAMPINGS or "damp" in choice.name.lower()
    return named and variable.other != "text"


def _letter(choice: Choice) -> str:
    """The variable's name, or for a file of one nameless matrix its own: beam.M, or M.mtx."""
    if choice.name:
        return leaf(choice.name)
    letters = re.findall(r"(?<![A-Za-z])[A-Z](?![A-Za-z])", choice.source.file_name)
    return str(letters[-1]) if letters else ""


def _found(name: str, sources: list[Source]) -> Choice | None:
    every = [Choice(source, known) for source in sources for known in source.variables]
    matches = [choice for choice in every if _letter(choice) == name]
    return matches[0] if len(matches) == 1 else None


def _named(role: str, option: Any, sources: list[Source], resources: ExitStack) -> Choice:
    homes = [source for source in sources if isinstance(option, str) and source.find(option)]
    if len(homes) == 1:
        return Choice(homes[0], homes[0].require(option))
    if homes or (isinstance(option, str) and not names_a_source(option)):
        fault = "is in several files" if homes else "is neither a variable nor a file"
        raise InputError(f"{option!r}, given for {role}, {fault}")
    opened = (source for source in sources if source.label == option)
    source = next(opened, None) or open_source(option, resources)
    if (name := source.only()) is None:
        raise InputError(f"{source.label} holds {source.listing()}; choose as {source.label}:NAME")
    return Choice(source, name)
