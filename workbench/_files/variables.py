"""What every reader returns: a file's variables by name, each read only when asked for."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NoReturn

from workbench._base.errors import InputError
from workbench._base.matrix import Matrix
from workbench._files import limits

UNNAMED = ""
"""The name of the only matrix in a format without names."""


@dataclass
class Variable:
    """``shape`` is None where only reading tells it, and has one entry for a flat list.

    ``other`` says what the variable is if it is no array of numbers, ``text`` reads it if it is
    a string, and ``notes`` gathers what reading passed over. ``discrete_uses`` are the calls and
    remarks in the file that treat it as discrete-time, each with whether that is beyond doubt.

    ``doubts`` must reach the user if the variable is taken. In a script, ``ingredients`` names
    what it is computed from, and ``is_parameter`` marks an a, b or E that is taken only if named.
    """

    read: Callable[[], Matrix]
    shape: tuple[int, ...] | None = None
    other: str = ""
    text: Callable[[], str] | None = None
    notes: list[str] = field(default_factory=list)
    discrete_uses: list[tuple[str, bool]] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    ingredients: Callable[[], set[str]] = set
    is_parameter: bool = False


Variables = dict[str, Variable]


def refusing(what: str, message: str, text: Callable[[], str] | None = None) -> Variable:
    def refuse() -> NoReturn:
        raise InputError(message)

    return Variable(refuse, other=what, text=text)


def not_a_matrix(what: str, advice: str = "", *, text: Callable[[], str] | None = None) -> Variable:
    message = f"it is {what}, not a matrix of numbers"
    return refusing(what, f"{message}; {advice}" if advice else message, text)


def add(variables: Variables, name: str, variable: Variable) -> None:
    if name in variables:
        raise InputError(f"it holds two variables named {name}")
    limits.require_variables(len(variables) + 1)
    variables[name] = variable


def damaged(cause: str) -> InputError:
    return InputError(f"the file is damaged or cut short ({cause})")


@contextmanager
def library_errors() -> Iterator[None]:
    """Libraries answer a damaged file with exceptions of nearly every type."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise damaged(str(error).partition("\n")[0][:120] or type(error).__name__) from error


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put ``place`` in front of the message of any failure to read."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error.__cause__
    except OSError as error:
        raise InputError(f"{place}: {error.strerror or error}") from error
    except MemoryError:
        raise InputError(f"{place}: there is not enough memory to read it") from None
