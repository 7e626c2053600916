"""The options of a solve, checked against each other and against the problem."""

from collections.abc import Iterable
from typing import Any

from workbench._base.errors import InputError
from workbench._base.numbers import excerpt, whole_number
from workbench._methods.gl.outer import INNER_STEPS, OUTER_STEPS
from workbench._methods.job import MAX_DIGITS, NORMS, Options
from workbench._methods.lmi import FORMULATIONS
from workbench._methods.table import METHODS, Method
from workbench._model.problem import Problem


def checked_options(problem: Problem, raw: Options) -> Options:
    options = Options(
        norm=_choice(
            "norm", "2" if isinstance(raw.norm, int) and raw.norm == 2 else raw.norm, NORMS
        ),
        method=_choice("method", raw.method, ("auto", *METHODS)),
        m=None if raw.m is None else whole_number("m", raw.m, problem.n),
        digits=None if raw.digits is None else whole_number("digits", raw.digits, MAX_DIGITS),
        solver=raw.solver,
        formulation=_choice("formulation", raw.formulation, FORMULATIONS),
        inner=_choice("inner", raw.inner, INNER_STEPS),
        outer=_choice("outer", raw.outer, OUTER_STEPS),
    )
    if not isinstance(options.solver, str | None):
        raise InputError(f"solver must be the name of a CVXPY solver, not {options.solver!r}")
    method = chosen_method(problem, options)
    for name in _foreign(method, options):
        raise InputError(f"{name} belongs to the method {owners(name)}, not to {options.method!r}")
    if options.digits and options.inner == "euler":
        raise InputError(
            'explicit steps cannot reach many digits; with digits use inner="implicit"'
        )
    if reason := obstacle(method, problem, options):
        raise InputError(reason)
    return options


def _choice(name: str, value: Any, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(
            f"{name} must be one of {', '.join(map(repr, choices))}, not {excerpt(value)}"
        )
    return value


def chosen_method(problem: Problem, options: Options) -> Method:
    """The method by its name. ``auto`` is the last one that suits the problem and can serve."""
    if options.method != "auto":
        return METHODS[options.method]
    suitable = [method for method in METHODS.values() if method.automatic(problem)]
    able = [method for method in suitable if not obstacle(method, problem, options)] or suitable
    return ([method for method in able if not _foreign(method, options)] or able)[-1]


def obstacle(method: Method, problem: Problem, options: Options) -> str | None:
    """Why the method cannot serve this problem, in this norm and precision."""
    name, feedback = method.name, "state" if problem.C is None else "output"
    others = [other for other in METHODS.values() if feedback in other.feedbacks]
    if method not in others:
        return f"{feedback} feedback is solved by the method {_names(others)}, not by {name!r}"
    if options.norm not in method.norms:
        able = _names(other for other in others if options.norm in other.norms)
        own = "Frobenius" if "fro" in method.norms else "spectral"
        return f'{name!r} minimises the {own} norm only; for norm="{options.norm}" use {able}'
    if options.digits and not method.digits:
        able = _names(other for other in others if other.digits)
        return f"{name!r} works in double precision only; with digits use {able}"
    return None


def owners(option: str) -> str:
    return _names(method for method in METHODS.values() if option in method.options)


def _names(methods: Iterable[Method]) -> str:
    return " or ".join(f'"{method.name}"' for method in methods)


def _foreign(method: Method, options: Options) -> list[str]:
    """The options given that belong to other methods."""
    given = (name for name, value in vars(options).items() if value != getattr(Options(), name))
    return [name for name in given if owners(name) and name not in method.options]
