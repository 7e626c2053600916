"""Parsing an expression, with MATLAB's precedence and its rules for blanks in brackets."""

from collections.abc import Iterator
from contextlib import contextmanager

from workbench._files.script.budget import MAX_DEPTH
from workbench._files.script.syntax import Node
from workbench._files.script.tokens import Token

_LEVELS = (
    ("||",),
    ("&&",),
    ("|",),
    ("&",),
    ("<", "<=", ">", ">=", "==", "~="),
    (":",),
    ("+", "-"),
    ("*", "/", "\\", ".*", "./", ".\\"),
)
_LEVEL = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators}
_SIGNS = ("+", "-", "~")
_POWERS, _TRANSPOSES = ("^", ".^"), ("'", ".'")


class Malformed(Exception):
    """The statement at hand cannot be parsed."""


class ExpressionParser:
    def __init__(self, text: str, tokens: list[Token]) -> None:
        self.text, self.tokens = text, tokens
        self.position = 0
        self._depth = 0
        self._in_row = False

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def accept(self, *kinds: str) -> bool:
        found = self.next.kind in kinds
        self.position += found
        return found

    def expect(self, kind: str) -> Token:
        if self.next.kind != kind:
            raise self.unexpected()
        return self.take()

    def unexpected(self) -> Malformed:
        token = self.next
        if token.kind == "error":
            return Malformed(token.value)
        if token.kind in ("newline", "eof"):
            return Malformed("the line ends too soon")
        return Malformed(f"{self.text[token.start : token.end][:20]!r} is out of place")

    def expression(self, lowest: int = 0) -> Node:
        start = self.next.start
        with self._deeper(self._in_row):
            node = self._signed()
            while (level := self._level()) >= lowest:
                operators, operands = [], [node]
                while self._level() == level:
                    operators.append(self.take().kind)
                    operands.append(self.expression(level + 1))
                if operators[0] != ":":
                    node = self._node("chain", tuple(operators), operands, start)
                elif len(operands) <= 3:
                    node = self._node("range", None, operands, start)
                else:
                    raise Malformed("a range has more than three parts")
        return node

    def _node(self, kind: str, value: object, parts: list[Node], start: int) -> Node:
        return Node(kind, value, tuple(parts), (start, self.tokens[self.position - 1].end))

    @contextmanager
    def _deeper(self, in_row: bool) -> Iterator[None]:
        before = self._depth, self._in_row
        try:
            self._descend()
            self._in_row = in_row
            yield
        finally:
            self._depth, self._in_row = before

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > 3 * MAX_DEPTH:  # a bracket after an operator takes three steps
            raise Malformed(f"it is nested past the limit of {MAX_DEPTH} levels")

    def _level(self) -> int:
        """That of the next token as a binary operator, or −1."""
        token = self.next
        is_sign = token.kind in ("+", "-") and not self.tokens[self.position + 1].after_blank
        return -1 if is_sign and self._starts_entry() else _LEVEL.get(token.kind, -1)

    def _starts_entry(self) -> bool:
        return self._in_row and self.next.after_blank

    def _signed(self, *, is_exponent: bool = False) -> Node:
        """A sign binds less than a power: -2^2 is −4."""
        start = self.next.start
        if self.next.kind in _SIGNS:
            self._descend()
            sign = self.take().kind
            return self._node("unary", sign, [self._signed(is_exponent=is_exponent)], start)
        node = self._indexed()
        while not is_exponent and self.next.kind in (*_POWERS, *_TRANSPOSES):
            self._descend()
            if (operator := self.take().kind) in _TRANSPOSES:
                node = self._node("postfix", operator, [node], start)
                continue
            is_signed = self.next.kind in _SIGNS
            node = self._node("chain", (operator,), [node, self._signed(is_exponent=True)], start)
            if is_signed and self.next.kind in _POWERS:
                raise Malformed("a^-b^c is read in more than one way; add parentheses")
        return node

    def _indexed(self) -> Node:
        start, node = self.next.start, self._primary()
        while self.next.kind in ("(", "{", ".") and not self._starts_entry():
            self._descend()
            mark = self.take().kind
            if mark != ".":
                kind, closing = ("call", ")") if mark == "(" else ("brace", "}")
                node = self._node(kind, None, [node, *self._arguments(closing)], start)
            elif self.accept("("):
                node = self._node("field", None, [node, *self._arguments(")")], start)
            else:
                node = self._node("field", self.expect("name").value, [node], start)
        return node

    def _arguments(self, closing: str) -> list[Node]:
        arguments: list[Node] = []
        with self._deeper(False):
            while not self.accept(closing):
                if arguments:
                    self.expect(",")
                start, following = self.next.start, self.tokens[self.position + 1].kind
                if following in (",", closing) and self.accept(":", "~"):
                    arguments.append(self._node("colon", None, [], start))
                    continue
                if self.next.kind == "name" and following == "=":  # Name=value
                    arguments.append(self._node("string", self.take().value, [], start))
                    self.take()
                arguments.append(self.expression())
        return arguments

    def _primary(self) -> Node:
        token = self.next
        if self.accept("number", "string", "name"):
            return self._node(token.kind, token.value, [], token.start)
        if self.accept("matrix"):
            return self._node("stored", token.value, [], token.start)
        if self.accept("[", "{"):
            kind, closing = ("matrix", "]") if token.kind == "[" else ("cell", "}")
            return self._node(kind, None, self._rows(closing), token.start)
        if self.accept("("):
            with self._deeper(False):
                node = self.expression()
            self.expect(")")
            return node
        self.expect("@")
        if not self.accept("("):
            return self._node("handle", self._indexed().root, [], token.start)
        parameters = tuple(node.root for node in self._arguments(")"))
        return self._node("lambda", parameters, [self.expression()], token.start)

    def _rows(self, closing: str) -> list[Node]:
        rows = []
        with self._deeper(True):
            while not self.accept(closing):
                first, entries = self.next, []
                while self.next.kind not in (";", "newline", closing):
                    following = self.tokens[self.position + 1].kind
                    if following in (",", closing) and self.accept("~"):  # an unwanted output
                        entries.append(Node("colon"))
                    else:
                        entries.append(self.expression())
                    is_apart = self.next.after_blank or self.next.kind in (";", "newline", closing)
                    if not self.accept(",") and not is_apart:
                        raise self.unexpected()
                if entries:
                    rows.append(self._node("row", first.line, entries, first.start))
                self.accept(";", "newline")
        return rows
