"""Which statements get the whole limit of work: those up to the last that a matrix needs."""

from dataclasses import replace
from functools import cache, partial

from workbench._base.errors import InputError
from workbench._base.matrix import Matrix
from workbench._files.script.history import ROLES
from workbench._files.script.interpreter import Interpreter
from workbench._files.script.results import Results, flat
from workbench._files.script.syntax import Script
from workbench._files.script.values import Unknown, Value
from workbench._files.variables import Variables


def evaluate(script: Script) -> Variables:
    """The work that A, B and E need is done at once, and any other when it is asked for."""
    run = Interpreter(script)
    turns = {name: run.workspace.last_turns[name.partition(".")[0]] for name in _postponed(run)}
    needed = [turn for name, turn in turns.items() if name.rpartition(".")[2] in ROLES]
    for use in run.history.uses.values():
        values = [*use.arguments, *(use.system.fields.values() if use.system else ())]
        needed += [use.turn] * any(map(_is_postponed, values))
    if needed:
        run = Interpreter(script, max(needed) + 1)

    @cache
    def patiently() -> Variables:
        return Results(script, Interpreter(script, max([*turns.values(), *needed]) + 1)).variables

    def read(name: str) -> Matrix:
        if name not in patiently():
            raise InputError("it is not set in the end")
        variables[name].notes[:] = patiently()[name].notes
        return patiently()[name].read()

    variables = Results(script, run).variables
    for name in turns.keys() & set(_postponed(run)) & variables.keys():
        variables[name] = replace(variables[name], read=partial(read, name), other="")
    return variables


def _is_postponed(value: Value) -> bool:
    return isinstance(value, Unknown) and value.is_postponed


def _postponed(run: Interpreter) -> list[str]:
    return [name for name, value in flat(run.workspace.variables) if _is_postponed(value)]
