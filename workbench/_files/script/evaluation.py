"""The value of an expression, and assignment to a part of a variable."""

from collections.abc import Collection, Sequence
from functools import lru_cache

from workbench._files.script import arithmetic, budget, decisions, functions, indexing, systems
from workbench._files.script.budget import Unreadable
from workbench._files.script.syntax import Node
from workbench._files.script.values import (
    Closure,
    NotKnown,
    Numbers,
    Stored,
    Struct,
    Unknown,
    Value,
    as_numbers,
    filled,
    known,
    literal,
    logical,
    whole_numbers,
)
from workbench._files.script.workspace import Workspace

_OPERATORS = arithmetic.OPERATORS | decisions.OPERATORS
_literal = lru_cache(maxsize=1024)(literal)


class Evaluator:
    """``own_functions`` are those that the file defines. ``place`` names the statement at hand."""

    def __init__(self, workspace: Workspace, own_functions: Collection[str]) -> None:
        self.workspace, self.own_functions = workspace, own_functions
        self.place = ""
        self._ends: list[int] = []
        self._depth = 0

    def unknown(self, fault: Unreadable | NotKnown) -> Unknown:
        return fault.value if isinstance(fault, NotKnown) else Unknown(f"{self.place}: {fault}")

    def attempt(self, node: Node) -> Value:
        try:
            return self.value(node)
        except (Unreadable, NotKnown) as fault:
            return self.unknown(fault)

    def numbers(self, node: Node) -> Numbers:
        return as_numbers(self.value(node))

    def value(self, node: Node) -> Value:
        return self.values(node, 1)[0]

    def values(self, node: Node, outputs: int) -> Sequence[Value]:
        budget.spend(budget.STEP)
        self._depth += 1
        try:
            if self._depth > 3 * budget.MAX_DEPTH:
                raise Unreadable(f"it is nested past the limit of {budget.MAX_DEPTH} levels")
            is_function = node.callee and node.callee not in self.workspace
            found = self._function(node, outputs) if is_function else [self._single(node)]
        finally:
            self._depth -= 1
        if len(found) < outputs:
            raise Unreadable(f"{outputs} outputs are more than are evaluated")
        return found[:outputs]

    def _single(self, node: Node) -> Value:
        match node.kind:
            case "number":
                return _literal(node.value)
            case "string":
                return str(node.value)
            case "stored":
                return Stored(node.value)
            case "name":
                value = self.workspace.get(node.value)
                assert value is not None
                return value
            case "matrix":
                return self._matrix(node)
            case "range":
                first, *step, last = map(self.numbers, node.parts)
                return decisions.colon(first, step[0] if step else _literal("1"), last)
            case "unary":
                x = self.numbers(node.parts[0])
                if node.value == "~":
                    return logical(~decisions.truth(x))
                return _OPERATORS[node.value](filled(1, 1), x)
            case "postfix":
                return self._transposed(self.value(node.parts[0]), node.value)
            case "chain":
                return self._chain(node)
            case "call":
                return self._indexed(node)
            case "field":
                return self._field(self.value(node.parts[0]), node)
            case "lambda":
                names = {inner.value for inner in node.walk() if inner.kind == "name"}
                held = {name: self.workspace.get(name) for name in names}
                captured = {name: value for name, value in held.items() if value is not None}
                return Closure(node.value, node.parts[0], captured)
            case "broken":
                raise Unreadable(node.value)
        what = {"handle": "handles of functions", "colon": "bare colons"}.get(node.kind, "cells")
        raise Unreadable(f"{what} are not evaluated")

    def _function(self, node: Node, outputs: int) -> Sequence[Value]:
        name, opened = node.callee, self.workspace.opened
        if name == "end" and self._ends and not node.parts:
            return [whole_numbers(self._ends[-1])]
        if name in self.own_functions:
            raise Unreadable(f"{name}, a function of this file, is not evaluated")
        if name.lower() in ("inf", "nan"):
            raise Unreadable(f"{name} is not a finite number")
        if name in self.workspace.cleared and name not in functions.NAMES:
            raise NotKnown(self.workspace.cleared[name])
        if opened and not node.parts and name not in ("true", "false"):
            raise NotKnown(Unknown(f"{opened.cause}, {name} among them", opened.is_postponed))
        if name in functions.CONSTANTS and not node.parts[1:]:
            return [functions.CONSTANTS[name]]
        if name not in functions.NAMES:
            raise Unreadable(f"{name} is neither set above nor a function that is evaluated")
        return functions.call(name, [self.attempt(part) for part in node.parts[1:]], outputs)

    def _matrix(self, node: Node) -> Numbers:
        rows = [indexing.joined(list(map(self.numbers, row.parts)), 1) for row in node.parts]
        try:
            return indexing.joined(rows, 0)
        except Unreadable:
            widths = [(k, row.shape[1]) for k, row in enumerate(rows) if row.size]
            for k, width in widths:
                if width != widths[0][1]:
                    raise Unreadable(
                        f"row {k + 1}, on line {node.parts[k].value}, has {width} entries, "
                        f"but the first has {widths[0][1]}"
                    ) from None
            raise

    def _transposed(self, value: Value, operator: str) -> Value:
        if isinstance(value, Stored) and value.matrix.floats.dtype.kind != "c":
            return Stored(value.matrix.transposed())
        return (arithmetic.adjoint if operator == "'" else arithmetic.transpose)(as_numbers(value))

    def _chain(self, node: Node) -> Numbers:
        if node.value[0] in ("&&", "||"):
            settles = node.value[0] == "||"
            for operand in map(self.numbers, node.parts):
                if operand.size != 1:
                    raise Unreadable(f"{node.value[0]} needs single numbers")
                if decisions.holds(operand) == settles:
                    return logical(settles)
            return logical(not settles)
        result = self.numbers(node.parts[0])
        for operator, left, right in zip(node.value, node.parts, node.parts[1:], strict=False):
            if operator == "/" and left.kind == right.kind == "number" and right.value[-1] in "ij":
                raise Unreadable("1/2i is ambiguous; write a fraction of i as 1/2*i, or 1/(2*i)")
            result = _OPERATORS[operator](result, self.numbers(right))
        return result

    def _indexed(self, node: Node) -> Value:
        # A part is a copy, so the variable stays unshared.
        base = self.workspace.variables[node.callee] if node.callee else self.value(node.parts[0])
        if isinstance(base, Closure):
            return self._apply(base, [self.attempt(part) for part in node.parts[1:]])
        x = as_numbers(base)
        return indexing.part(x, self._indices(x, node.parts[1:]))

    def _apply(self, closure: Closure, arguments: list[Value]) -> Value:
        if len(arguments) != len(closure.parameters):
            raise Unreadable("an anonymous function gets the wrong number of arguments")
        outer, self.workspace = self.workspace, Workspace()
        self.workspace.opened = outer.opened
        self.workspace.variables = closure.captured | dict(
            zip(closure.parameters, arguments, strict=True)
        )
        try:
            return self.value(closure.body)
        finally:
            self.workspace = outer

    def _indices(self, x: Numbers, nodes: Sequence[Node]) -> list[indexing.Index]:
        indices: list[indexing.Index] = []
        for node, end in zip(nodes, (x.size,) if len(nodes) == 1 else (*x.shape, 1), strict=False):
            self._ends.append(end)
            try:
                indices.append(None if node.kind == "colon" else self.numbers(node))
            finally:
                self._ends.pop()
        return indices

    def _key(self, struct: Struct, node: Node) -> str:
        name = node.value or known(self.value(node.parts[-1]))
        if not isinstance(name, str) or not name.isidentifier():
            raise Unreadable("the name of a field is no word")
        return (systems.field_named(name) or name) if struct.is_system else name

    def _field(self, base: Value, node: Node) -> Value:
        if not isinstance(base := known(base), Struct):
            raise Unreadable("a field is taken from what is no struct")
        if (key := self._key(base, node)) not in base.fields:
            raise Unreadable(f"there is no field {key}")
        if base.is_system and key == "D":
            return systems.dssdata(base)[3]
        return base.fields[key]

    def assign(self, target: Node, value: Value, *, deletes: bool = False) -> None:
        """Whatever cannot be worked out becomes unknown: the field, or else the variable."""
        if not (name := target.root):
            return
        steps = []
        while target.kind != "name":
            steps.append(target)
            target = target.parts[0]
        old = self.workspace.variables.get(name)
        if old is None and steps:
            old = self.workspace.opened
        is_part = len(steps) == 1 and steps[0].kind == "call" and not deletes
        new = self._changed(old, steps[::-1], value, deletes, name if is_part else "")
        self.workspace.set(name, new, is_unshared=is_part)

    def _changed(
        self, old: Value | None, steps: list[Node], value: Value, deletes: bool, owner: str = ""
    ) -> Value:
        if not steps:
            return value
        step, *rest = steps
        try:
            if step.kind == "field":
                return self._with_field(old, step, rest, value, deletes)
            x = filled(0, 0) if old is None else as_numbers(old)
            known(value)
            if old is None and any(n.kind == "name" and n.value == "end" for n in step.walk()):
                raise Unreadable("a variable that is not set has no end")
            if rest or step.kind == "brace":
                raise Unreadable("cells and arrays of structs are not evaluated")
            indices = self._indices(x, step.parts[1:])
            if deletes:
                return indexing.without_part(x, indices)
            in_place = self.workspace.may_overwrite(owner)
            return indexing.with_part(x, indices, as_numbers(value), in_place=in_place)
        except (Unreadable, NotKnown) as fault:
            return self.unknown(fault)

    def _with_field(
        self, old: Value | None, step: Node, rest: list[Node], value: Value, deletes: bool
    ) -> Struct:
        struct = Struct({}) if old is None or systems.is_empty(old) else known(old)
        if not isinstance(struct, Struct):
            raise Unreadable("a field is given to what is no struct")
        budget.spend(len(struct.fields) / 8)
        key = self._key(struct, step)
        new = self._changed(struct.fields.get(key), rest, value, deletes)
        if struct.is_system:
            return systems.with_properties(struct, [key, new])
        return Struct(struct.fields | {key: new})
