"""What a script does with its matrices: where it changes them, and where it takes a model."""

from dataclasses import dataclass, field

from workbench._files.script import systems
from workbench._files.script.evaluation import Evaluator
from workbench._files.script.syntax import Node, Statement
from workbench._files.script.values import Numbers, Struct, Unknown, Value, same
from workbench._files.script.workspace import Workspace

ROLES = ("A", "B", "E", "a", "b", "e")
_PARTNERS = {"A": "B", "B": "A", "a": "b", "b": "a"}
_CONSTRUCTORS = {"ss", "dss", "sparss"}
_DISCRETE = {"dlqr", "dlqe", "dare", "idare", "dlyap", "dgram", "dstep", "dlsim", "dimpulse"}
_CONTINUOUS = {"lqr", "lqrd", "lqe", "care", "icare", "lyap", "c2d", "c2dm"}
_TAKE_A_MODEL = _CONSTRUCTORS | _DISCRETE | _CONTINUOUS
_TAKE_A_MODEL |= {"place", "acker", "ctrb", "obsv", "ctrbf", "obsvf", "ss2tf", "ss2zp", "eig"}
# Their outputs are poles, gains and modes, though their manuals call one of them E.
_GIVE_POLES = {"lqr", "lqrd", "lqry", "lqi", "lqe", "dlqr", "dlqe", "eig", "eigs", "pole"}
_MOST_USES = 1000


@dataclass
class Use:
    """The first time that a call took a model.

    Of its ``count`` arguments the first two are kept. ``held`` has the values of `ROLES` then.
    """

    line: int
    turn: int
    function: str
    text: str
    count: int
    arguments: list[Value]
    names: set[str]
    held: dict[str, Value]
    system: Struct | None

    @property
    def discrete_sign(self) -> list[tuple[str, bool]]:
        if self.system and not systems.is_continuous(self.system):
            return [(self.text, True)]
        may_have_step = self.function in _CONSTRUCTORS and not self.system and self.count > 4
        return [(self.text, False)] * (self.function in _DISCRETE or may_have_step)


@dataclass
class History:
    text: str
    uses: dict[Node, Use] = field(default_factory=dict)
    changes: dict[str, int] = field(default_factory=dict)
    """The line on which a variable that had a value was last changed."""
    replacements: dict[str, str] = field(default_factory=dict)
    """How a variable seems to have become another model's."""
    poles: set[str] = field(default_factory=set)

    def note_uses(self, statement: Statement, evaluator: Evaluator) -> None:
        workspace = evaluator.workspace
        for call in statement.calls:
            is_new = call not in self.uses and len(self.uses) < _MOST_USES
            if not is_new or call.callee not in _TAKE_A_MODEL or call.callee in workspace:
                continue
            system = evaluator.attempt(call) if call.callee in _CONSTRUCTORS else None
            matrices = call.parts[1:3]
            self.uses[call] = Use(
                statement.line,
                workspace.turn,
                call.callee,
                " ".join(self.text[slice(*call.span)][:100].split()),
                len(call.parts) - 1,
                [evaluator.attempt(node) for node in matrices],
                {n.value for node in call.parts[1:] for n in node.walk() if n.kind == "name"},
                {name: value for name in ROLES if (value := workspace.get(name)) is not None},
                system if isinstance(system, Struct) and len(matrices) == 2 else None,
            )

    def note_assignment(
        self,
        statement: Statement,
        target: Node,
        old: Value | None,
        new: Value,
        workspace: Workspace,
    ) -> None:
        name, value = target.root, statement.value
        assert value
        if value.callee in _GIVE_POLES and target.kind == "name" and isinstance(new, Unknown):
            self.poles.add(name)
        else:
            self.poles.discard(name)
        if old is None:
            self.changes.pop(name, None)
            self.replacements.pop(name, None)
        if old is None or isinstance(old, Struct) or (target.kind == "name" and same(old, new)):
            return
        self.changes[name] = statement.line
        inputs = {node.value for node in value.walk() if node.kind == "name"}
        partner = _PARTNERS.get(name, "")
        if name in ("A", "a") and partner in inputs:
            self.replacements[name] = f"line {statement.line} mixes {partner} into {name}"
        elif target.kind != "name" or (isinstance(old, Numbers) and not old.nonzero.any()):
            return
        elif name not in inputs:
            self.replacements[name] = f"line {statement.line} replaces an earlier {name}"
        elif partner in workspace:
            self.replacements[name] = (
                f"line {statement.line} changes {name} after {partner} was set"
            )
