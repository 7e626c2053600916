"""Parsing statements, blocks and functions."""

from dataclasses import replace

from workbench._base.errors import InputError
from workbench._files.script.budget import MAX_DEPTH
from workbench._files.script.expressions import ExpressionParser, Malformed
from workbench._files.script.syntax import Function, Node, Script, Statement
from workbench._files.script.tokens import BRANCHES, ENDS, JUMPS, OPENERS, Token, tokenize

_SEPARATORS = ("newline", ";", ",")
_WITH_CONDITION = ("if", "elseif", "while", "switch", "case", "until")
_BRANCHES_OF = {
    "if": ("elseif", "else"),
    "switch": ("case", "otherwise"),
    "try": ("catch",),
    "unwind_protect": ("unwind_protect_cleanup",),
}
_UPDATES = {operator + "=" for operator in ("+", "-", "*", "/", "\\", "^", ".*", "./", ".^")}
_EXCERPT = 50


def parse(text: str) -> Script:
    return _Parser(text, tokenize(text)).script()


class _Parser(ExpressionParser):
    def script(self) -> Script:
        statements = self._body(0)
        is_function_file = not statements
        functions: list[Function] = []
        # Functions need no end, so only an end tells that those since were nested.
        unclosed: list[int] = []
        while not self.accept("eof"):
            if self.next.kind == "function":
                unclosed.append(len(functions))
                functions.append(self._function())
            elif self.next.kind in ("end", "endfunction") and unclosed:
                self.take()
                for inner in functions[unclosed.pop() + 1 :]:
                    inner.is_nested = True
            else:
                raise InputError(f"line {self.next.line}: {self.unexpected()}")
            (functions[unclosed[-1]].body if unclosed else statements).extend(self._body(0))
        if is_function_file and functions and not statements:
            return Script(self.text, functions[0].body, functions[1:], functions[0])
        return Script(self.text, statements, functions, None)

    def _function(self) -> Function:
        first = self.take()
        signature = self._simple().value
        if not signature or not signature.root:
            raise InputError(f"line {first.line}: the function has no name")
        parameters = [node.root for node in signature.parts[1:]]
        return Function(signature.root, parameters, self._statement("function", first))

    def _body(self, depth: int) -> list[Statement]:
        if depth > MAX_DEPTH:
            raise InputError(
                f"line {self.next.line}: blocks are nested past the limit of {MAX_DEPTH} levels"
            )
        body: list[Statement] = []
        while True:
            while self.accept(*_SEPARATORS):
                pass
            kind = self.next.kind
            if kind in ENDS or kind in BRANCHES or kind in ("function", "eof"):
                return body
            if kind in JUMPS:
                body.append(self._statement(kind, self.take()))
            else:
                body.append(self._block(depth) if kind in OPENERS else self._simple())

    def _statement(
        self, kind: str, first: Token, value: Node | None = None, targets: tuple[Node, ...] = ()
    ) -> Statement:
        end = self.tokens[self.position - 1].end
        text = self.text[first.start : min(end, first.start + _EXCERPT)].partition("\n")[0]
        shown = " ".join(text.split()) + "…" * (first.start + len(text) < end)
        return Statement(kind, first.line, shown, value, targets)

    def _block(self, depth: int) -> Statement:
        branches: list[Statement] = []
        while not branches or self.next.kind in _BRANCHES_OF.get(branches[0].kind, ()):
            branches.append(self._header())
            branches[-1].body.extend(self._body(depth + 1))
        first = branches[0]
        if self.next.kind not in ENDS:
            raise InputError(f"{first.place}, has no end; is the file cut short?")
        branches += [self._header()] if self.next.kind == "until" else []
        self.position += branches[-1].kind != "until"
        return Statement(first.kind, first.line, first.text, branches=tuple(branches))

    def _header(self) -> Statement:
        first = self.take()
        try:
            if first.kind in _WITH_CONDITION:
                return self._statement(first.kind, first, self.expression())
            if first.kind == "catch" and self.next.kind == "name":
                if self.tokens[self.position + 1].kind in _SEPARATORS:
                    return self._statement("catch", first, None, (self.expression(),))
            elif first.kind in ("for", "parfor"):
                is_bracketed = self.accept("(")
                counter = Node("name", self.expect("name").value)
                self.expect("=")
                values = self.expression()
                if is_bracketed:
                    if self.accept(","):
                        self.expression()
                    self.expect(")")
                return self._statement(first.kind, first, values, (counter,))
        except Malformed as fault:
            raise InputError(f"line {first.line}: {fault}") from None
        return self._statement(first.kind, first)

    def _simple(self) -> Statement:
        first, start = self.next, self.position
        targets: tuple[Node, ...] = ()
        try:
            if self.accept("command"):
                name, *words = first.value
                parts = Node("name", name), *(Node("string", word) for word in words)
                value = Node("call", "command", parts)
            elif first.kind in ("+", "-") and self.tokens[start + 1].kind == first.kind:
                raise Malformed("only Octave reads it as a change")
            else:
                value = self.expression()
            if self.next.kind == "=" or self.next.kind in _UPDATES:
                targets, operator = _targets(value), self.take().kind[:-1]
                right = self.expression()
                value = Node("chain", (operator,), (value, right)) if operator else right
            if self.next.kind not in _SEPARATORS and self.next.kind not in ENDS | BRANCHES:
                raise self.unexpected()
        except Malformed as fault:
            self.position = start
            assignments = self._skip_statement()
            broken = self._statement("broken", first, Node("broken", str(fault)), targets)
            return replace(broken, kind="assign") if targets and assignments == 1 else broken
        return self._statement("assign" if targets else "expression", first, value, targets)

    def _skip_statement(self) -> int:
        """Return how many assignments were in it."""
        depth = assignments = 0
        while depth or self.next.kind not in _SEPARATORS:
            token = self.take()
            if token.kind in OPENERS or token.kind in ENDS or token.kind in BRANCHES:
                raise InputError(f"line {token.line}: {token.kind!r} is out of place")
            depth += (token.kind in ("(", "[", "{")) - (token.kind in (")", "]", "}"))
            assignments += token.kind == "=" or token.kind in _UPDATES
        return assignments


def _targets(left: Node) -> tuple[Node, ...]:
    targets = left.parts[0].parts if left.kind == "matrix" and len(left.parts) == 1 else (left,)
    if not all(target.root or target.kind == "colon" for target in targets):
        raise Malformed("nothing can be assigned to its left side")
    return targets
