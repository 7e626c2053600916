"""Signs that a file's A steps in discrete time, where the left half plane means nothing."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from workbench._base.errors import InputError
from workbench._files.choice import Choice, leaf
from workbench._files.roles import spellings
from workbench._files.source import Source

_SAMPLE_TIME = re.compile(
    r"(?i)t_?s(am|amp|ample)?|d_?t|delta_?t|time_?step|(is_?)?discrete(_?time)?"
    r"|sampl(e|ing)_?(time|period|interval|rate|frequency)"
)
# In a struct these belong to the system, and are no mere hint.
_OWN_SAMPLE_TIME = re.compile(r"(?i)(lti\.)?(ts|dt|tsam|sampl(e|ing)_?time)")
# Ad, A_d, Phi, sysd.A, dsys.A, A_disc; but "discretised" is mostly said of space.
_DISCRETE_NAME = re.compile(
    r"(?i)(?<![a-z])([ab]_?d|phi|sys_?d|d_?sys|(sys|[ab])?disc(rete)?(time|sys)?)(?![a-z])"
)
_MOST_TEXTS = 20
_READ_AS = "A is read as continuous-time"


def discrete_time_doubts(A: Choice, B: Choice, *, named: bool) -> list[str]:
    """Refuse what the file declares, unless the user has named A. Return what it only suggests."""
    doubts = []
    for source in dict.fromkeys((A.source, B.source)):
        for sign, is_declared in _signs(source, A):
            if is_declared and not named and source.chosen is None:
                raise InputError(
                    f"{source.label}: {sign} marks a discrete-time system, and dissipation is "
                    "posed in continuous time. To read it as continuous all the same, use "
                    f"{spellings('A', A.name)}"
                )
            doubts.append(f"{sign} suggests discrete time and was ignored: {_READ_AS}")
    names = (A.name, B.name, A.source.file_name, B.source.file_name)
    if not doubts and (hint := hint_of_names(names)):
        doubts.append(f"{hint}, but {_READ_AS}")
    return doubts


def hint_of_names(names: Iterable[str]) -> str:
    name = next(filter(_DISCRETE_NAME.search, names), None)
    return f"the name {name} suggests discrete time" if name else ""


def _signs(source: Source, A: Choice) -> Iterator[tuple[str, bool]]:
    """Each sign, and whether it is said of A beyond doubt."""
    if source is A.source:
        yield from source.variables[A.name].discrete_uses
    for name, variable in source.variables.items():
        if not _SAMPLE_TIME.fullmatch(leaf(name)):
            continue
        scope = Choice(source, name).scope.removesuffix("lti.")
        if scope and (rival := source.find(scope + "A")) and not A.equals(Choice(source, rival)):
            continue  # it belongs to another plant
        is_own = source is A.source and scope and (scope == A.scope or rival)
        if step := _nonzero_value(source, name):
            is_declared = is_own and _OWN_SAMPLE_TIME.fullmatch(name.removeprefix(scope))
            yield name + step, bool(is_declared) and not variable.other
    texts = ((name, variable.text) for name, variable in source.variables.items() if variable.text)
    for name, read in islice(texts, _MOST_TEXTS):
        with suppress(InputError):
            if re.search(r"(?i)\bdiscrete\b", read()):
                yield f"the text of {name}", False


def _nonzero_value(source: Source, name: str) -> str:
    """As " = 0.1", or "" where the variable is zero or no scalar."""
    variable = source.variables[name]
    try:
        if variable.text and variable.other != "text":
            return " = true" * (variable.text() == "true")
        if source.shape(name) not in ((), (1,), (1, 1)):
            return ""
        step = source.read(name).floats[0, 0]
    except InputError:
        return " (unread)"
    # Octave marks a static gain, which has no time base, with −2.
    return f" = {step:g}" if step and (step, leaf(name)) != (-2, "tsam") else ""
