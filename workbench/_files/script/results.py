"""The variables that a script leaves, with what a reader has to know about each."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

from workbench._base.matrix import Matrix
from workbench._files import limits
from workbench._files.script import systems
from workbench._files.script.history import ROLES, Use
from workbench._files.script.ingredients import Ingredients
from workbench._files.script.interpreter import Interpreter
from workbench._files.script.rounding import as_matrix
from workbench._files.script.syntax import Script
from workbench._files.script.values import (
    Closure,
    Numbers,
    Stored,
    Struct,
    Unknown,
    Value,
    same,
)
from workbench._files.variables import Variable, Variables, not_a_matrix, refusing

_MOST_VERSIONS, _MOST_SIGNS = 5, 50
_DELAY = re.compile(r"(?i)\.(in|out|input|output|internal|io)delay$")
_IRRATIONAL = "with irrational entries kept as doubles"


def flat(values: dict[str, Value], prefix: str = "") -> Iterator[tuple[str, Value]]:
    limits.require_nesting(prefix.count("."))
    count = 0
    for name, value in values.items():
        members: Iterator[tuple[str, Value]] = iter([(prefix + name, value)])
        if isinstance(value, Struct):
            fields = dict(value.fields)
            if value.is_system and systems.is_empty(fields["E"]):
                del fields["E"]
            if value.is_system and systems.is_continuous(value):
                del fields["Ts"]
            members = flat(fields, f"{prefix}{name}.")
        for member in members:
            limits.require_variables(count := count + 1)
            yield member


def _variable(value: Value) -> Variable:
    if isinstance(value, Unknown):
        advice = "Scripts are not run, so run it and save a .mat file"
        return refusing("not evaluated", f"it depends on {value.cause}. {advice}")
    if isinstance(value, str):
        return not_a_matrix("text", text=lambda: value)
    if isinstance(value, Closure | Struct):
        return not_a_matrix("a function" if isinstance(value, Closure) else "a struct")
    if isinstance(value, Stored):
        return Variable(lambda: value.matrix, value.matrix.shape)

    @cache
    def read() -> Matrix:
        matrix = as_matrix(value)
        variable.notes += [_IRRATIONAL] * matrix.irrational
        return matrix

    variable = Variable(read, value.shape)
    return variable


class Results:
    def __init__(self, script: Script, run: Interpreter) -> None:
        self._ingredients, self._run = Ingredients(script), run
        self._uses = list(run.history.uses.values())
        discrete = [use for use in self._uses if use.discrete_sign and use.arguments]
        self._discrete = discrete[:_MOST_SIGNS]
        self._values = dict(flat(run.workspace.variables))
        self.variables: Variables = {}
        poles = [name for name in "Ee" if name in run.history.poles and name in self._values]
        for name, value in self._values.items():
            if name not in poles:
                self.variables[name] = self._described(name, value)
        self._note_on_A([f"without the {name} that holds eigenvalues" for name in poles])
        self._note_what_was_not_followed()
        for name in "AaBb":
            if name in self.variables:
                self._compare_with_systems(name)
        self._take_mass_from_systems()
        self._offer_versions()
        self._explain_absences()

    def _described(self, name: str, value: Value) -> Variable:
        variable, history = _variable(value), self._run.history
        variable.ingredients = partial(self._ingredients.of, name.partition(".")[0])
        if name in history.changes:
            variable.notes.append(f"last changed on line {history.changes[name]}")
        if name in history.replacements:
            variable.doubts.append(f"{history.replacements[name]}, and the last value was taken")
        letter = name.rpartition(".")[2] if name.startswith("line-") else name
        if letter in ("E", "e"):
            # After A = E\F, taking E for the mass matrix would count it twice.
            is_inside = any(letter in self._ingredients.of(role) for role in "ABab")
            is_declared = any(use.system and use.system.fields["E"] is value for use in self._uses)
            variable.is_parameter = is_inside and not is_declared
        for use in self._discrete:
            variable.discrete_uses += use.discrete_sign * same(use.arguments[0], value)
        return variable

    def _note_on_A(self, notes: list[str]) -> None:
        for name, variable in self.variables.items():
            variable.notes += notes * (name.rpartition(".")[2] in ("A", "a"))

    def _note_what_was_not_followed(self) -> None:
        opened = self._run.workspace.opened
        places = [opened.cause.rpartition(": ")[0]] if opened else []
        places += [call.place] if (call := self._run.effects.passed_over) else []
        self._note_on_A([f"not following {place}" for place in places])
        for name, value in self._values.items():
            is_zero = isinstance(value, Numbers) and not value.nonzero.any()
            if _DELAY.search(name) and not is_zero:
                for B in self.variables.keys() & {"B", name.rpartition(".")[0] + ".B"}:
                    self.variables[B].doubts.append(f"the delay {name} was ignored")

    def _compare_with_systems(self, name: str) -> None:
        """In a script, a and b are more often a length and a damping than the model."""
        value, position = self._values[name], "ab".index(name.lower())
        uses = [use for use in self._uses if len(use.arguments) > position]
        if any(same(use.arguments[position], value) for use in uses):
            return
        rivals = [use for use in uses if use.system]
        shapes = [v.shape for v in self.variables.values() if v.shape]
        is_among_matrices = any(shape[0] == shape[1] > 1 for shape in shapes)
        if self.variables[name].shape == (1, 1) and (
            rivals or (name.islower() and is_among_matrices)
        ):
            self.variables[name].is_parameter = True
        elif rivals and not any(name in use.names for use in uses):
            use = rivals[0]
            self.variables[name].doubts.append(f"line {use.line}, {use.text}, uses another {name}")

    def _take_mass_from_systems(self) -> None:
        A = self._values.get("A", self._values.get("a"))
        uses = [use for use in self._uses if use.system and same(use.arguments[0], A)]
        masses = [(use, use.system.fields["E"]) for use in uses if use.system]
        masses = [(use, E) for use, E in masses if not systems.is_empty(E)]
        if uses and not masses and "E" in self.variables:
            doubt = f"line {uses[0].line}, {uses[0].text}, has no E, but E was taken"
            self.variables["E"].doubts.append(doubt)
        for use, E in masses:
            if "E" not in self.variables:
                self._values["E"], self.variables["E"] = E, _variable(E)
                self.variables["E"].notes.append(f"that of {use.function} on line {use.line}")
            elif not same(E, self._values["E"]) and "E" not in use.names:
                message = f"line {use.line}, {use.text}, has another E; name the one that is meant"
                self.variables["end.E"] = _variable(self._values["E"])
                self.variables["E"] = refusing("in doubt", f"{message}, such as end.E")

    def _offer_versions(self) -> None:
        """A matrix that is changed after it has served as a model belongs to two models."""
        final = {name: self._values[name] for name in ROLES if name in self.variables}
        changed: dict[str, list[Use]] = {}
        for use in self._uses:
            for name in use.names & use.held.keys() & final.keys():
                then = use.held[name]
                is_model = any(argument is then for argument in use.arguments) or (
                    use.system and use.system.fields["E"] is then
                )
                if is_model and not isinstance(then, Unknown) and not same(then, final[name]):
                    earlier = changed.setdefault(name, [])
                    if len(earlier) < _MOST_VERSIONS and not any(
                        all(same(use.held.get(n), other.held.get(n)) for n in ROLES)
                        for other in earlier
                    ):
                        earlier.append(use)
        if not changed:
            return
        for name in final:
            self.variables.setdefault(f"end.{name}", replace(self.variables[name], doubts=[]))
        for name, uses in changed.items():
            for use in uses:
                self._add_version(use)
            options = [f"line-{use.line}.{name}" for use in uses]
            options += [f"end.{name}"] * (not isinstance(last := final[name], Unknown))
            role, change = name.upper(), "it is set anew"
            if isinstance(last, Unknown):
                change = f"it depends on {last.cause}"
            elif name in self._run.history.changes:
                change = f"line {self._run.history.changes[name]} changes it"
            self.variables[name] = refusing(
                "in several versions",
                f"line {uses[0].line}, {uses[0].text}, takes it as a model, and then {change}. "
                f"Choose {' or '.join(dict.fromkeys(options))}, as in --{role} {options[0]} "
                f'(in Python, {role}="{options[0]}")',
            )

    def _add_version(self, use: Use) -> None:
        held = {n: v for n, v in use.held.items() if n not in self._run.history.poles}
        if use.system and not systems.is_empty(use.system.fields["E"]):
            held["E"] = use.system.fields["E"]
        for name, value in held.items():
            self.variables.setdefault(key := f"line-{use.line}.{name}", self._described(key, value))

    def _explain_absences(self) -> None:
        workspace = self._run.workspace
        for role in "AB":
            leaves = (
                name.rpartition(".")[2] for name, v in self.variables.items() if v.shape != (1, 1)
            )
            is_absent = role not in self.variables and role.lower() not in self.variables
            cause = workspace.cleared.get(role) or workspace.opened
            if cause and is_absent and not any(leaf.upper().startswith(role) for leaf in leaves):
                self.variables[role] = _variable(cause)
