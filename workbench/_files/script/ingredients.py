"""Which variables go into which, anywhere in a script."""

from collections.abc import Iterator
from functools import cached_property

from workbench._files.script.functions import MEASURES
from workbench._files.script.syntax import Node, Script


class Ingredients:
    def __init__(self, script: Script) -> None:
        self._script = script

    def of(self, name: str) -> set[str]:
        found: set[str] = set()
        waiting = [name]
        while waiting:
            new = self._inputs.get(waiting.pop(), set()) - found
            found |= new
            waiting += new
        return found - {name}

    @cached_property
    def _inputs(self) -> dict[str, set[str]]:
        inputs: dict[str, set[str]] = {}
        for outer in self._script.statements:
            headers = {name for s in outer.walk() for b in s.branches for name in _names(b.value)}
            for statement in outer.walk():
                for target in statement.targets if statement.kind == "assign" else ():
                    names = inputs.setdefault(target.root, set())
                    names.update(_names(statement.value), _names(target), headers)
        return inputs


def _names(node: Node | None) -> Iterator[str]:
    """Without those of which only the size is taken."""
    if node and node.kind == "name":
        yield node.value
    elif node and node.callee not in MEASURES:
        for part in node.parts:
            yield from _names(part)
