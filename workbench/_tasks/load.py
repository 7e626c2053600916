"""A problem from files: choosing the variables, and saying which were taken."""

import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from itertools import groupby
from typing import Any, Literal

from workbench._base.errors import InputError
from workbench._base.matrix import Matrix
from workbench._files import saved_solution
from workbench._files.choice import Choice, leaf
from workbench._files.limits import shape_text
from workbench._files.roles import assign_roles, require_naming, spellings
from workbench._files.source import PathLike, Source, join_words, names_a_source, open_source
from workbench._files.time_base import discrete_time_doubts, hint_of_names
from workbench._files.unused import unused_variables
from workbench._model.problem import OF_ROWS, OPTIONAL, Problem
from workbench._tasks.load_second_order import is_second_order, load_second_order

_NO_E = "--no-E (in Python, E=False)"


def load(
    *paths: PathLike,
    margin: Any = 0,
    A: PathLike | None = None,
    B: PathLike | None = None,
    E: PathLike | Literal[False] | None = None,
    energy: PathLike | None = None,
    C: PathLike | None = None,
    constraint: PathLike | None = None,
    mass: PathLike | None = None,
    damping: PathLike | Literal[False] | None = None,
    stiffness: PathLike | None = None,
    negated: bool = False,
) -> Problem:
    """Read a problem from one file, or from one file each for A, B and optionally E.

    The format is told by content: MATLAB v4 to v7.3, Octave text, Matrix Market, NumPy, JSON,
    xlsx, delimited text or MATLAB's notation. A file's ``A``, ``B`` and square ``E`` are taken,
    in either letter case, and nothing else unasked. Decimals in text stay exact.

    Parameters
    ----------
    *paths
        Files, ``"file:variable"``, or matrices typed as ``"[1 2; 3 4]"``.
    margin
        As for `Problem`.
    A, B, E, energy, C, constraint
        Each names a variable (``"B2"``, ``"sys.A"``, a sheet), a file or ``"file:variable"``,
        or is a typed matrix. ``E=False`` ignores a file's E.
    mass, damping, stiffness, negated
        For a second-order model, which a file with M, K and B but no A is taken to hold. They name
        M, D and K as above; ``damping=False`` is none. See ``Problem.second_order``.

    Returns
    -------
    Problem
        Its ``source`` says what was taken and what was left out.

    Warns
    -----
    UserWarning
        If the file suggests another model than the one taken: it has an unused mass matrix or
        constraint, or signs of discrete time.

    Raises
    ------
    InputError
        If a file cannot be read beyond doubt, or a variable has to be chosen.

    Examples
    --------
    >>> load("A = [1 2; 3 4]; B = [1; 0];").source
    'A (2×2) and B (2×1) from the typed text'
    """
    named = {"A": A, "B": B, "E": E, "energy": energy, "C": C, "constraint": constraint}
    named |= {"mass": mass, "damping": damping, "stiffness": stiffness}
    problem, doubts = load_with_doubts(paths, margin, **named, negated=negated or None)
    if doubts:
        warnings.warn(str(problem.source), stacklevel=2)
    return problem


def load_with_doubts(paths: Sequence[PathLike], margin: Any, **given: Any) -> tuple[Problem, bool]:
    """The problem, and whether its ``source`` says something that the user has to see."""
    E = given.get("E")
    given |= {"E": None if E is False else E}
    options = {role: option for role, option in given.items() if option is not None}
    notes: list[str] = []
    with ExitStack() as resources:
        sources = [open_source(path, resources) for path in paths]
        _refuse_saved_solutions(sources)
        if is_second_order(sources, options):
            return load_second_order(sources, options, margin, resources)
        choices = _choose(sources, options, resources, notes)
        unasked = E is None and "E" not in choices
        if E is False and "E" in choices:
            notes.append(f"{choices.pop('E').source.label} was left out")
        matrices = {role: _read(role, choice) for role, choice in choices.items()}
        doubts = discrete_time_doubts(choices["A"], choices["B"], named="A" in options)
        if unasked and (mass := _mass_matrix(choices, matrices["A"].shape, notes)):
            choices["E"], matrices["E"] = mass
        unused, suspects = unused_variables(
            choices,
            matrices["A"].shape[0],
            reported={note.partition(" ")[0] for note in (*notes, *doubts)},
            wants_mass=E is None and "E" not in choices,
        )
    doubts += suspects
    source = "; ".join([*_taken(choices, matrices), *notes, *unused, *doubts])
    try:
        problem = Problem(
            matrices.pop("A"), matrices.pop("B"), **matrices, margin=margin, source=source
        )
    except InputError as error:
        about_mass = unasked and "E" in choices and "E" in str(error).replace(",", " ").split()
        # A singular E is as a rule a true one, and leaving it out would pose another system.
        about_mass = about_mass and "singular" not in str(error)
        advice = f". If E is no mass matrix, leave it out with {_NO_E}" if about_mass else ""
        raise InputError(f"{str(error).rstrip('.')}. Taken: {source}{advice}") from None
    return problem, bool(doubts)


def _refuse_saved_solutions(sources: list[Source]) -> None:
    for source in sources:
        if "K" in source.variables and saved_solution.NOTE in source.variables["K"].notes:
            raise InputError(
                f"{source.label} is a saved solution. Give it as --K, or in Python take its "
                "problem from Solution.load(file).problem"
            )


def _choose(
    sources: list[Source], options: dict[str, PathLike], resources: ExitStack, notes: list[str]
) -> dict[str, Choice]:
    elsewhere, names = {}, {}
    for role, option in options.items():
        require_naming(role, option, "Problem")
        is_variable = isinstance(option, str) and any(option in s.variables for s in sources)
        if isinstance(option, str) and (is_variable or not names_a_source(option)):
            names[role] = option
        else:
            elsewhere[role] = open_source(option, resources)
    open_roles = [role for role in "ABE" if role not in elsewhere]
    homes = assign_roles(sources, open_roles)
    if sources != list(dict.fromkeys(homes[role] for role in "ABE" if role in homes)):
        notes.append("the files were matched by name, not by order")
    homes |= elsewhere
    choices = {role: _named(role, name, homes, sources) for role, name in names.items()}
    for role in ("A", "B", *OPTIONAL):
        if role in homes and role not in choices:
            choices[role] = _by_default(role, homes[role], choices)
        elif role == "A" and role not in choices:
            raise InputError("no file is given for A")
        elif role == "B" and role not in choices:
            choices[role] = _by_default(role, choices["A"].source, choices)
    for source in sources:
        if all(choice.source is not source for choice in choices.values()):
            raise InputError(f"nothing would be taken from {source.label}")
        if source.chosen is not None and Choice(source, source.chosen) not in choices.values():
            raise InputError(f"{source.label}:{source.chosen} is named, but would not be taken")
    return choices


def _named(role: str, name: str, homes: dict[str, Source], sources: list[Source]) -> Choice:
    searched = list(dict.fromkeys([*sources, *homes.values()]))
    found = [Choice(s, known) for s in searched if (known := s.find(name)) is not None]
    found = [choice for choice in found if choice.source is homes.get(role)] or found
    if len(found) == 1:
        return found[0]
    if found:
        example = spellings(role, f"{found[0].source.label}:{name}")
        raise InputError(f"several files hold {name}; say which, as in {example}")
    contents = "".join(f"; {source.label} holds {source.listing()}" for source in searched)
    raise InputError(f"{name!r}, given for {role}, is neither a variable nor a file{contents}")


def _by_default(role: str, source: Source, choices: dict[str, Choice]) -> Choice:
    taken = [choice for choice in choices.values() if choice.source is source]
    only = source.only()
    if only is not None and not taken and not (role in source.variables and source.chosen is None):
        if source.variables[only].other:
            source.read(only)  # says why it is no matrix
        return Choice(source, only)
    if only is not None and taken and len(source.variables) == 1:
        raise InputError(
            f"{source.label} holds one matrix, but both A and B are needed: give a second file, "
            f"or use {spellings(role, 'FILE')}"
        )
    partners = [choices[other] for other in "AB" if choices.get(other) in taken]
    candidates = [
        Choice(source, name)
        for name in source.variables
        if leaf(name).lower() == role.lower()
        and Choice(source, name) not in taken
        and not source.variables[name].is_parameter
    ]
    scope = partners[0].scope if partners else ""
    near = [choice for choice in candidates if choice.scope == scope]
    # B comes from beside A. Only A is looked for in every struct.
    candidates = near if near or (partners and role != "A") else candidates
    exact = [choice for choice in near if choice.name == scope + role]
    if len(exact or candidates) == 1:
        return (exact or candidates)[0]
    raise _must_choose(role, source, [choice.name for choice in taken])


def _must_choose(role: str, source: Source, taken: list[str]) -> InputError:
    free = [name for name in source.variables if name not in taken]
    alike = [n for n in free if n.rpartition(".")[2].upper().startswith(role.upper())]
    matrices = [name for name in alike or free if not source.variables[name].other]
    if not matrices:
        if objects := [name for name in free if "object" in source.variables[name].other]:
            source.read(objects[0])  # says how to save it instead
        return InputError(f"{source.label} has no matrix for {role}; it holds {source.listing()}")
    hint = hint_of_names(matrices) if len(matrices) == 1 else ""
    return InputError(
        f"{source.label} does not say which matrix is {role}: it has "
        f"{source.listing(alike or free)}. Choose with {spellings(role)}"
        + (f"; but {hint}, and dissipation is posed in continuous time" if hint else "")
    )


def _read(role: str, choice: Choice) -> Matrix:
    matrix = choice.source.read(choice.name)
    shape = choice.source.variables[choice.name].shape
    return matrix.transposed() if role in OF_ROWS and shape and len(shape) == 1 else matrix


def _mass_matrix(
    choices: dict[str, Choice], size: tuple[int, int], notes: list[str]
) -> tuple[Choice, Matrix] | None:
    """The E that lies beside A or B, if it can be a mass matrix."""
    for partner in (choices["A"], choices["B"]):
        source = partner.source
        name = source.find(partner.scope + "E")
        if name is None or Choice(source, name) in choices.values():
            continue
        if source.variables[name].is_parameter:
            continue
        if partner is choices["B"] and source is not choices["A"].source and source.find("A"):
            continue  # that E belongs to another plant
        # Beside capitals, a small e is more often an error or a vector of ones.
        is_peer = name.rpartition(".")[2].islower() == partner.name.rpartition(".")[2].islower()
        try:
            shape = source.shape(name)
            if size == (*shape, 1, 1)[:2] and len(shape) <= 2:
                return Choice(source, name), source.read(name)
        except InputError as error:
            if is_peer:
                raise InputError(f"{error}. To leave it out, use {_NO_E}") from None
            notes.append(f"{name} cannot be read and was left out")
            return None
        square = len(shape) >= 2 and shape[0] == shape[1] != 0
        if square and is_peer:
            raise InputError(
                f"{source.label}: {name} is {shape_text(shape)}, but A is {shape_text(size)}. "
                f"If it is no mass matrix, leave it out with {_NO_E}"
            )
        fault = "is empty" if 0 in shape else "does not fit A" if square else "is not square"
        notes.append(f"{name} ({shape_text(shape)}) {fault} and was left out")
        return None
    return None


def _taken(choices: dict[str, Choice], matrices: dict[str, Matrix]) -> list[str]:
    def describe(role: str) -> str:
        source, name = choices[role]
        details = [shape_text(matrices[role].shape), *source.variables[name].notes]
        return f"{role}{'' if name in ('', role) else f' = {name}'} ({', '.join(details)})"

    roles = [role for role in ("A", "B", *OPTIONAL) if role in choices]
    return [
        f"{join_words([describe(role) for role in group])} from {label}"
        for label, group in groupby(roles, lambda role: choices[role].source.short_label)
    ]
