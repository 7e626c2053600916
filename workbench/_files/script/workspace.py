"""A script's variables, and what has become uncertain about them."""

from collections.abc import Iterable

from workbench._files.script import budget
from workbench._files.script.values import Unknown, Value, same


class Workspace:
    def __init__(self) -> None:
        self.variables: dict[str, Value] = {}
        self.cleared: dict[str, Unknown] = {}
        self.opened: Unknown | None = None
        """The statement that may have defined any name."""
        self.shared: set[str] = set()
        """Names that a called function can assign to."""
        self.frozen: dict[str, Unknown] = {}
        """Names that had a value when the script may have returned."""
        self.turn = 0
        """The number of the outermost statement at hand."""
        self.last_turns: dict[str, int] = {}
        self._unshared: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def get(self, name: str) -> Value | None:
        """The caller may keep the value."""
        self._unshared.discard(name)
        return self.variables.get(name)

    def may_overwrite(self, name: str) -> bool:
        """Whether nothing else refers to its arrays. Copying them would make loops quadratic."""
        return name in self._unshared

    def set(self, name: str, value: Value, *, is_unshared: bool = False) -> None:
        if name in self.frozen and (is_unshared or not same(value, self.variables.get(name))):
            value = self.frozen[name]
        self.variables[name] = value
        self.last_turns[name] = self.turn
        self.cleared.pop(name, None)
        (self._unshared.add if is_unshared else self._unshared.discard)(name)

    def spoil(self, names: Iterable[str], unknown: Unknown) -> None:
        budget.spend(len(names := list(names)))
        for name in names:
            self.set(name, unknown)

    def spoil_all(self, unknown: Unknown) -> None:
        self.spoil(self.variables, unknown)
        self.opened = unknown

    def clear(self, names: Iterable[str], unknown: Unknown) -> None:
        for name in list(names):
            if name in self.frozen:
                self.set(name, unknown)
            elif self.variables.pop(name, None) is not None:
                self.cleared[name] = unknown
                self.shared.discard(name)
