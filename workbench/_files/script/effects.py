"""What a statement can do to variables other than by assigning to them.

A function has a workspace of its own, so a call changes nothing, with the exceptions here.
"""

import re
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

from workbench._files.script import budget, functions, systems
from workbench._files.script.syntax import Node, Script, Statement
from workbench._files.script.values import Closure, Struct, Unknown
from workbench._files.script.workspace import Workspace

_REACH_THE_CALLER = {"evalin", "assignin"}
_RUN_CODE = {"eval", "evalc", "run", "source", "keyboard", "uiopen", "uiimport", "uiload"}
_RUN_CODE |= _REACH_THE_CALLER | {"v2struct", "struct2ws", "struct2vars", "unpackStruct"}
_CALL_BY_NAME = {"feval", "builtin", "cellfun", "arrayfun", "str2func"}
_CHANGE_VARIABLES = {"load", "clear", "clearvars", "syms", "global", "persistent"}
# Any other word that stands alone may be a script.
_HARMLESS = set(
    """
    addpath ans axes axis beep bode bodemag bodeplot box cd cla clc clf close colorbar colormap
    commandwindow damp datetime date dbstop diary disp display drawnow echo eig figure format
    fprintf gca gcf grid hold home impulse import initial legend loglog ltiview lsim margin mesh
    more nexttile nichols nyquist pause pkg plot plot3 pole print printf pwd pzmap rank rlocus
    rlocfind rltool rng rotate3d save saveas scatter semilogx semilogy set sgrid sgtitle shading
    shg sigma sisotool snapnow stairs stem step stepinfo subplot surf text tic tiledlayout title
    toc view warning who whos workspace xlabel xlim xline ylabel ylim yline yyaxis zgrid zlabel
    zlim zoom assert error controlSystemDesigner
    """.split()  # noqa: SIM905
)
_KNOWN = functions.NAMES | _HARMLESS | _CHANGE_VARIABLES | {"end"}
_EVERYTHING = {"all", "-all", "-a", "variables", "-variables", "-v", "classes", "java"}


class Effects:
    def __init__(self, script: Script, workspace: Workspace) -> None:
        self._workspace = workspace
        self._own = {function.name for function in script.functions}
        self.passed_over: Statement | None = None
        """The first call, with no output, of a function of which nothing is known."""
        inner = [
            (function, statement)
            for function in script.functions
            for outer in function.body
            for statement in outer.walk()
        ]
        # A nested function shares its parent's variables.
        nested = [statement for function, statement in inner if function.is_nested]
        self._nested = {target.root for statement in nested for target in statement.targets}
        self._calls_reach_all = any(s.names & _REACH_THE_CALLER for _, s in inner) or any(
            s.names & (_RUN_CODE | _CHANGE_VARIABLES) for s in nested
        )

    def apply(self, statement: Statement, doubt: Unknown | None = None) -> None:
        """With a ``doubt``, the statement may or may not be reached."""
        workspace = self._workspace
        called = {name for name in statement.names if name not in workspace}
        called -= {target.root for target in statement.targets}

        def unknown(cause: str) -> Unknown:
            return Unknown(f"{statement.place}: {cause}", bool(doubt and doubt.is_postponed))

        if cause := self._may_change_anything(statement, called):
            workspace.spoil_all(unknown(cause))
            return
        foreign = called - _KNOWN - self._own
        if foreign or called & self._own or self._may_call_a_handle(statement):
            if self._calls_reach_all:
                workspace.spoil_all(unknown("a function of this file can change any variable"))
            shared = workspace.shared | self._nested
            workspace.spoil(shared, unknown("a function can change a variable that it shares"))
        if statement.kind != "expression" or not (call := statement.value):
            return
        workspace.spoil(["ans"] * ("ans" in workspace), unknown("ans is not kept"))
        words = [part.value for part in call.parts[1:] if part.kind == "string"]
        if call.callee in foreign:
            self.passed_over = self.passed_over or statement
            # As CVX's "variable A(3, 3)" does, a function may set a variable that it is told of.
            named = {word.partition("(")[0] for word in words} & workspace.variables.keys()
            workspace.spoil(named, unknown(f"{call.callee} may set it"))
        elif call.callee in called - self._own:
            self._command(call, words, unknown(f"{call.callee} changes it"), is_sure=not doubt)

    def _may_call_a_handle(self, statement: Statement) -> bool:
        held = (self._workspace.variables.get(call.callee) for call in statement.calls)
        return any(isinstance(value, Closure | Unknown) for value in held)

    def _may_change_anything(self, statement: Statement, called: set[str]) -> str:
        call = statement.value
        if statement.kind == "broken" and call:
            return f"{call.value}, so it may set any variable"
        reaching = called & _RUN_CODE
        for inner in statement.calls:
            if inner.callee in _CALL_BY_NAME and inner.parts[1:]:
                first = inner.parts[1]
                is_named = first.kind == "string" and first.value in _RUN_CODE | _CHANGE_VARIABLES
                is_alone = inner is call and statement.kind == "expression"
                if is_named or (is_alone and inner.callee in ("feval", "builtin")):
                    reaching.add(inner.callee)
        reaching |= {n.value for n in statement.nodes if n.kind == "handle"} & _CHANGE_VARIABLES
        if reaching:
            return f"{min(reaching)} can set any variable"
        if statement.kind != "expression" or not call:
            return ""
        arguments = call.parts[1:] if call.kind == "call" else ()
        is_known = call.root in _KNOWN or call.root in self._own
        if call.value == "command" and not is_known and any("=" in w.value for w in arguments):
            return "it is no assignment in MATLAB, and may be meant to set any variable"
        if call.root in called and not arguments and not is_known:
            return f"{call.root} may be a script, which can set any variable"
        is_computed = any(argument.kind != "string" for argument in arguments)
        if call.callee in called & _CHANGE_VARIABLES:
            words = [] if is_computed else [argument.value for argument in arguments]
            if is_computed or "-regexp" in words or (call.callee == "load" and not _loaded(words)):
                return f"{call.callee} can set any variable"
        return ""

    def _command(self, call: Node, words: list[str], unknown: Unknown, *, is_sure: bool) -> None:
        workspace = self._workspace
        names = re.findall(r"[^\W\d]\w*", " ".join(words))
        if call.callee in ("clear", "clearvars"):
            self._clear(call.callee, words, unknown, is_sure=is_sure)
        elif call.callee == "load":
            workspace.spoil(_loaded(words), unknown)
        elif call.callee in ("syms", "global", "persistent"):
            if call.callee == "syms":
                assumptions = {"real", "positive", "integer", "rational", "clear", "matrix"}
                names = [name for name in names if name not in assumptions]
            workspace.spoil(names, unknown)
            workspace.shared.update(names if call.callee == "global" else ())
        elif call.callee == "set" and call.parts[1:]:
            self._set(call.parts[1].root, call.parts[2::2], unknown)

    def _set(self, name: str, keys: tuple[Node, ...], unknown: Unknown) -> None:
        """Unlike any other function, ``set`` changes a system in place."""
        if not isinstance(system := self._workspace.variables.get(name), Struct):
            return
        if system.is_system and all(key.kind == "string" for key in keys):
            pairs = [entry for key in keys for entry in (key.value, unknown)]
            self._workspace.set(name, systems.with_properties(system, pairs))
        else:
            self._workspace.set(name, unknown)

    def _matching(self, patterns: list[str]) -> list[str]:
        budget.spend(len(self._workspace.variables) * len(patterns))
        names = self._workspace.variables
        return [name for name in names if any(fnmatchcase(name, p) for p in patterns)]

    def _clear(self, command: str, words: list[str], unknown: Unknown, *, is_sure: bool) -> None:
        workspace = self._workspace
        split = next((k for k, w in enumerate(words) if w in ("-except", "-x", "-exclusive")), None)
        named, kept = words[:split], self._matching([] if split is None else words[split + 1 :])
        is_all = not named or (command == "clear" and named[0] in _EVERYTHING)
        if is_all and named[1:]:  # Octave takes the rest for patterns, and MATLAB for more names
            is_sure = False
        names = set(self._matching(["*"] if is_all else named))
        if named[:1] in (["global"], ["-global"], ["-g"]):
            names = set(self._matching(named[1:] or ["*"])) & workspace.shared
        elif not is_all and any(word.startswith("-") for word in named):
            names, is_sure = set(workspace.variables), False
        cause = unknown.cause.replace(f"{command} changes it", "it is cleared there")
        removal = workspace.clear if is_sure else workspace.spoil
        removal(names - set(kept), Unknown(cause, unknown.is_postponed))
        if is_all and is_sure and split is None:
            workspace.opened = None


def _loaded(words: list[str]) -> list[str]:
    """The names that ``load`` sets, or none if only the file can tell."""
    file, *names = [word for word in words if not word.startswith("-")] or [""]
    is_mat = "-ascii" not in words and PurePosixPath(file).suffix in ("", ".mat")
    return names if is_mat and all(map(str.isidentifier, names)) else []
