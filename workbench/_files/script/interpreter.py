"""Going through a script's statements. What is not followed spoils all that it could change."""

from collections.abc import Iterator, Sequence

import numpy as np

from workbench._base.errors import InputError
from workbench._files.script import budget, decisions, indexing
from workbench._files.script.budget import Exhausted, Unreadable
from workbench._files.script.effects import Effects
from workbench._files.script.evaluation import Evaluator
from workbench._files.script.history import History
from workbench._files.script.syntax import Node, Script, Statement
from workbench._files.script.values import (
    NotKnown,
    Unknown,
    Value,
    as_numbers,
    known,
    whole_numbers,
)
from workbench._files.script.workspace import Workspace

# Until it is known to matter, a statement gets little work, so that no simulation is waited for.
_QUICK_WORK, _ALL_QUICK_WORK = 5 * 10**4, 10**6
_WORK_PER_NODE = 4 * budget.STEP
_LOOPS = ("for", "parfor", "while", "do")


class _Jump(Exception):
    """A break, continue or return. With a ``doubt``, one that may or may not be taken."""

    def __init__(self, kind: str, doubt: Unknown | None = None) -> None:
        self.kind, self.doubt = kind, doubt


class Interpreter:
    """The first ``patience`` outermost statements share the whole limit of work."""

    def __init__(self, script: Script, patience: int = 0) -> None:
        self.workspace = Workspace()
        self.history = History(script.text)
        self.effects = Effects(script, self.workspace)
        self._evaluator = Evaluator(self.workspace, {f.name for f in script.functions})
        if main := script.main:
            cause = f"{main.header.place}: the function's arguments are not known"
            for name in filter(None, main.parameters):
                self.workspace.set(name, Unknown(cause))
        try:
            # This allowance pays for passing over the statements that have used up their own.
            with np.errstate(all="ignore"), budget.allowing(budget.MAX_WORK):
                self._run(script.statements, patience)
        except Exhausted:
            raise InputError(f"it is past the limit of {budget.MAX_WORK:,} operations") from None

    def _run(self, statements: Sequence[Statement], patience: int) -> None:
        left: dict[bool, float] = {True: budget.MAX_WORK, False: _ALL_QUICK_WORK}
        for self.workspace.turn, statement in enumerate(statements):
            is_patient = self.workspace.turn < patience
            extra = left[True] if is_patient else min(left[False], _QUICK_WORK)
            own = _WORK_PER_NODE * sum(1 + len(inner.nodes) for inner in statement.walk())
            try:
                with budget.allowing(own + extra) as allowance:
                    self._execute(statement)
            except _Jump as jump:  # outside a loop, Octave's break also ends the script
                if not jump.doubt:
                    return
                self._freeze(statement, jump.doubt)
            except Exhausted:
                cause = f"{statement.place}: it is past the limit of {budget.MAX_WORK:,} operations"
                self._pass_over(statement, Unknown(cause, not is_patient), was_begun=True)
            left[is_patient] -= max(extra - allowance.left, 0)

    def _body(self, statements: Sequence[Statement]) -> None:
        for statement in statements:
            self._execute(statement)

    def _execute(self, statement: Statement) -> None:
        budget.spend(budget.STEP)
        if statement.kind in ("break", "continue", "return"):
            raise _Jump(statement.kind)
        if not statement.branches:
            self._simple(statement)
            return
        try:
            if statement.kind in _LOOPS:
                self._loop(statement)
            elif statement.kind in ("if", "switch"):
                self._body(self._chosen(statement))
            else:
                raise Unreadable(f"what happens in {statement.kind} is not followed")
        except (Unreadable, NotKnown) as fault:
            self._evaluator.place = statement.place
            doubt = self._evaluator.unknown(fault)
            if isinstance(fault, NotKnown) and not doubt.cause.startswith(statement.place):
                cause = f"{statement.place}, which depends on {_origin(doubt)}"
                doubt = Unknown(cause, doubt.is_postponed)
            self._pass_over(statement, doubt)
            if _may_leave_loop(statement):
                raise _Jump("break", doubt) from None

    def _enter(self, statement: Statement, doubt: Unknown | None = None) -> None:
        self._evaluator.place = statement.place
        self.effects.apply(statement, doubt)
        self.history.note_uses(statement, self._evaluator)

    def _simple(self, statement: Statement) -> None:
        self._enter(statement)
        value, targets = statement.value, statement.targets
        assert value
        if statement.kind == "expression" and value.callee not in self.workspace:
            if value.callee == "error":
                self.workspace.spoil_all(Unknown(f"{statement.place}: the script fails there"))
            if value.callee in ("error", "exit", "quit"):
                raise _Jump("return")
        if statement.kind != "assign":
            return
        values: Sequence[Value]
        try:
            values = self._evaluator.values(value, len(targets))
        except (Unreadable, NotKnown) as fault:
            values = [self._evaluator.unknown(fault)] * len(targets)
        deletes = value.kind == "matrix" and not value.parts
        for target, new in zip(targets, values, strict=True):
            old = self.workspace.variables.get(target.root)
            self._evaluator.assign(target, new, deletes=deletes and target.kind == "call")
            self.history.note_assignment(statement, target, old, new, self.workspace)

    def _header(self, branch: Statement) -> Value:
        assert branch.value
        self._enter(branch)
        return known(self._evaluator.value(branch.value))

    def _holds(self, branch: Statement) -> bool:
        return decisions.holds(as_numbers(self._header(branch)))

    def _chosen(self, block: Statement) -> Sequence[Statement]:
        if block.kind == "if":
            taken = (b for b in block.branches if b.kind == "else" or self._holds(b))
        else:
            subject = self._header(block.branches[0])
            cases = block.branches[1:]
            taken = (b for b in cases if b.kind == "otherwise" or self._matches(subject, b))
        return next((branch.body for branch in taken), [])

    def _matches(self, subject: Value, case: Statement) -> bool:
        self._enter(case)
        assert case.value
        is_list = case.value.kind == "cell"
        for node in [n for row in case.value.parts for n in row.parts] if is_list else [case.value]:
            label = known(self._evaluator.value(node))
            if isinstance(label, str) or isinstance(subject, str):
                if label == subject:
                    return True
            elif not (x := as_numbers(subject)).size == (y := as_numbers(label)).size == 1:
                raise Unreadable("a switch is followed only on single numbers and text")
            elif not decisions.order(x, y).any():
                return True
        return False

    def _loop(self, loop: Statement) -> None:
        for _ in self._rounds(loop):
            budget.spend(budget.STEP)
            try:
                self._body(loop.branches[0].body)
            except _Jump as jump:
                if jump.doubt:
                    raise NotKnown(jump.doubt) from None
                if jump.kind == "return":
                    raise
                if jump.kind == "break":
                    return

    def _rounds(self, loop: Statement) -> Iterator[None]:
        header = loop.branches[0]
        if loop.kind == "while":
            while self._holds(header):
                yield
        elif loop.kind == "do":
            yield
            while not self._holds(loop.branches[-1]):
                yield
        else:
            values, counter = as_numbers(self._header(header)), header.targets[0]
            if not values.shape[0] and values.shape[1]:
                raise Unreadable("MATLAB and Octave differ on a loop over columns without rows")
            if not values.size:
                self._evaluator.assign(counter, Unknown(f"{loop.place}: the loop is empty"))
            for k in range(values.shape[1]):
                self._evaluator.assign(counter, indexing.part(values, [None, whole_numbers(k + 1)]))
                yield

    def _pass_over(self, block: Statement, doubt: Unknown, *, was_begun: bool = False) -> None:
        """Any of its statements may be reached, in any order and any number of times."""
        workspace, statements = self.workspace, list(block.walk())
        for statement in statements:
            for target in statement.targets:
                held = workspace.variables.get(target.root)
                is_lost = isinstance(held, Unknown) and not held.is_postponed
                # More work would not help what has already proved unknown.
                if not (
                    was_begun and is_lost and workspace.last_turns[target.root] == workspace.turn
                ):
                    self._evaluator.assign(_whole(target), doubt)
        for statement in statements:
            self._enter(statement, doubt)
        if any(map(_ends_script, statements)):
            self._freeze(block, doubt)

    def _freeze(self, block: Statement, doubt: Unknown) -> None:
        cause = f"{block.place}: the script may return there, before a later change"
        budget.spend(len(self.workspace.variables) / 8)
        frozen = dict.fromkeys(self.workspace.variables, Unknown(cause, doubt.is_postponed))
        self.workspace.frozen = frozen | self.workspace.frozen


def _origin(doubt: Unknown) -> str:
    return doubt.cause.rpartition(", which depends on ")[2]


def _whole(target: Node) -> Node:
    """``s.A`` of ``s.A(i, j)``."""
    whole = node = target
    while node.parts:
        if node.kind != "field" or not node.value:
            whole = node.parts[0]
        node = node.parts[0]
    return whole


def _ends_script(statement: Statement) -> bool:
    return statement.kind == "return" or bool(statement.names & {"exit", "quit"})


def _may_leave_loop(statement: Statement) -> bool:
    """Whether it has a break or continue that belongs to a loop around it."""
    if statement.kind in _LOOPS:
        return False
    inner = (*statement.branches, *statement.body)
    return statement.kind in ("break", "continue") or any(map(_may_leave_loop, inner))
