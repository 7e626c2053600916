"""What every task shares: its ways to state a problem, its status line, and its errors."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from workbench._base.display import Displayed
from workbench._base.errors import InputError, only_our_errors
from workbench._base.progress import showing
from workbench._model.problem import OPTIONAL, Problem, require_problem
from workbench._model.systems import is_system

_Result = TypeVar("_Result")
_KEYWORD = inspect.Parameter.KEYWORD_ONLY
_NOTE = """

    In place of a ``Problem``, this takes A and B, or a state-space system, with the keywords of
    ``Problem``. ``margin=`` also replaces a problem's own margin.
"""


def task(function: Callable[..., _Result]) -> Callable[..., _Result]:
    """``function`` gets what its first parameter is annotated with, and no ``progress``."""
    signature = inspect.signature(function)
    first = next(iter(signature.parameters.values()))

    @only_our_errors
    @functools.wraps(function)
    def run(
        *arguments: Any, margin: Any = None, progress: bool = False, **keywords: Any
    ) -> _Result:
        rest = list(arguments) or [keywords.pop(x) for x in (first.name, "A") if x in keywords]
        if not rest:
            return function(**keywords)
        plant = rest.pop(0)
        matrices = {name: keywords.pop(name) for name in ("B", *OPTIONAL) if name in keywords}
        if margin is not None and "margins" in signature.parameters:
            raise InputError("a sweep varies the margin; list its values with margins")
        if isinstance(plant, Problem | Displayed):
            if matrices or (margin is not None and not isinstance(plant, Problem)):
                name = next(iter(matrices), "margin")
                raise InputError(f"{name} goes with A and B, not with a {type(plant).__name__}")
        elif "B" in matrices or is_system(plant):
            plant = Problem(plant, **matrices)
        elif rest:
            plant = Problem(plant, rest.pop(0), **matrices)
        else:
            raise InputError(
                f"expected a Problem, a system, or A and B, not one {type(plant).__name__}"
                + "; to read a file, use load" * isinstance(plant, str)
            )
        if not isinstance(plant, first.annotation):
            require_problem(plant)
        with showing(progress):
            posed = plant if margin is None else plant.with_margin(margin)
            return function(posed, *rest, **keywords)

    added = [inspect.Parameter("progress", _KEYWORD, default=False, annotation=bool)]
    if "margins" not in signature.parameters:
        added.append(inspect.Parameter("margin", _KEYWORD, default=None))
    parameters = [*signature.parameters.values(), *added]
    vars(run)["__signature__"] = signature.replace(parameters=parameters)
    summary, _, details = (function.__doc__ or "").partition("\n\n")
    indent = details[: len(details) - len(details.lstrip(" "))]
    run.__doc__ = f"{summary}{_NOTE.replace('    ', indent)}\n{details}"
    return run
