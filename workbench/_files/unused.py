"""What a file holds beside the matrices that were taken, and whether it may change the answer."""

import re
from collections.abc import Collection

from workbench._base.errors import InputError
from workbench._files.choice import Choice, leaf
from workbench._files.limits import shape_text
from workbench._files.roles import spellings
from workbench._files.source import join_words

# M, MM, Mmat, E, each perhaps with an index; or any name with "mass" in it.
_MASS = re.compile(r"([Mm]{1,2}|[Ee])(at|mat|atrix|matrix)?([_\d]\w*|[a-z])?|(?i:.*mass.*)")
_CONSTRAINT = re.compile(r"J([_\d]\w*)?|G|(?i:div|constraints?)")
_SYSTEM_OBJECT = re.compile(r"an object of class (ss|dss|sparss|mechss|idss|genss|uss)")
_MOST_LISTED = 12


def unused_variables(
    choices: dict[str, Choice], n: int, reported: Collection[str], *, wants_mass: bool
) -> tuple[list[str], list[str]]:
    """Notes that name them, and doubts about those that look like a part of the model."""
    notes = []
    doubts = [doubt for source, name in choices.values() for doubt in source.variables[name].doubts]
    homes = dict.fromkeys(choices[role].source for role in "AB")
    scopes = {"", choices["A"].scope, choices["B"].scope}
    for source in homes:
        left = [
            choice
            for name, variable in source.variables.items()
            if (choice := Choice(source, name)) not in choices.values()
            if variable.other != "text" and name not in reported
        ]
        taken = [source.variables[name] for home, name in choices.values() if home is source]
        inside = set().union(*(variable.ingredients() for variable in taken))
        found = {
            choice: f"{choice.name} is already part of the formulas, but " * (choice.name in inside)
            + doubt
            for choice in left
            if (doubt := _doubt(choice, choices["A"], n, choice.scope in scopes, wants_mass))
        }
        # Those in doubt come first, so that no long list hides them.
        idle = [c for c in (*found, *left) if c.name.partition(".")[0] not in inside]
        items = [_describe(choice, scopes) for choice in idle]
        if items := list(dict.fromkeys(items)):
            more = [f"{len(items) - _MOST_LISTED} more"] * (len(items) > _MOST_LISTED)
            where = f" from {source.short_label}" * (len(homes) > 1)
            notes.append(f"not used{where}: {join_words(items[:_MOST_LISTED] + more)}")
        doubts += list(found.values())[:_MOST_LISTED]
    return notes, doubts


def _doubt(choice: Choice, A: Choice, n: int, is_near: bool, wants_mass: bool) -> str:
    source, name = choice
    variable = source.variables[name]
    if _SYSTEM_OBJECT.fullmatch(variable.other):
        return f"{name} cannot be read, so any sample time or E in it was ignored"
    mass = wants_mass and _MASS.fullmatch(leaf(name))
    if not mass and not _CONSTRAINT.fullmatch(leaf(name)):
        return ""
    rival = None if is_near else source.find(choice.scope + "A")
    if rival and not A.equals(Choice(source, rival)):
        return ""  # it belongs to another plant
    try:
        shape = source.shape(name)
    except InputError:
        # In small letters, what is no matrix is more often a mass or an error: m = 2*rho.
        is_likely = mass and not leaf(name).islower()
        return f"{name} may be the mass matrix, but cannot be read" if is_likely else ""
    if mass and shape == (n, n) and (n > 1 or not name.islower()):
        option = name if source is A.source else f"{source.label}:{name}"
        return f"if {name} is the mass matrix, use {spellings('E', option)}"
    is_narrow = len(shape) == 2 and 0 < min(shape) < max(shape) == n
    # Beside A and B, a G with n rows is as a rule a second input matrix.
    if not mass and is_narrow and (leaf(name) != "G" or shape[1] == n):
        advice = f"; use {spellings('constraint', name)}" if shape[1] == n else ""
        return f"if {name} is a constraint on the state, it was not imposed{advice}"
    return ""


def _describe(choice: Choice, scopes: set[str]) -> str:
    """A field of another struct stands for that struct. Nothing is read only to be listed."""
    if choice.scope not in scopes:
        scope = max((scope for scope in scopes if choice.name.startswith(scope)), key=len)
        return (scope + choice.name.removeprefix(scope).partition(".")[0])[:80]
    shape = choice.source.variables[choice.name].shape
    name = choice.name[:80] or "an unnamed matrix"
    return name if shape is None else f"{name} ({shape_text(shape)})"
