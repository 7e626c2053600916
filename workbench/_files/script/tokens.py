"""From a script's text to tokens. What a quote or a blank means depends on where it stands."""

import re
from typing import Any, NamedTuple

from workbench._base.errors import InputError
from workbench._files.matlab_notation import parse_matrix
from workbench._files.script.budget import MAX_TOKENS

OPENERS = {"if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect", "spmd"}
ENDS = {"end", "until", "end_try_catch", "end_unwind_protect"} | {
    "end" + word for word in ("if", "for", "parfor", "while", "switch", "function", "spmd")
}
BRANCHES = {"elseif", "else", "case", "otherwise", "catch", "unwind_protect_cleanup"}
JUMPS = {"break", "continue", "return"}
_KEYWORDS = OPENERS | ENDS | BRANCHES | JUMPS | {"function"}
_BEFORE_STATEMENT = {"else", "otherwise", "try", "do", "unwind_protect"}

_TOKEN = re.compile(
    r"(?P<blank>[^\S\n]++)|(?P<continuation>\.\.\..*+\n?)|(?P<comment>[%#].*+)|(?P<newline>\n)"
    r"|(?P<number>(?:[0-9]++(?:\.(?!\.\.|[*/\\^'])[0-9]*+)?|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?"
    r"(?:[ijIJ](?!\w))?)"
    r"|(?P<name>[^\W\d]\w*+)"
    r"|(?P<mark>[=~!<>]=|&&|\|\||\.?[-+*/\\^]=(?!=)|\.[*/\\^']|[-+*/\\^'\"<>=&|~!:;,.@()\[\]{}])"
    r"|(?P<error>.)"
)
_STRING = re.compile(r"'(?:[^'\n]|'')*+'" r'|"(?:[^"\n]|"")*+"')
_OCTAVE_STRING = re.compile(r'"(?:[^"\\\n]|\\.|"")*+"')
_BLOCK_MARK = re.compile(r"^[^\S\n]*+[%#]([{}])[^\S\n]*+$", re.MULTILINE)
# After a name and a blank, anything but "=", "(" or an operator with a blank behind it.
_COMMAND = re.compile(
    r"[^\S\n]++(?![=(,;%#\n]|\Z|\.\.\.|\.?[-+*/\\^]=|[-+*/\\^<>=&|~!:.]++(?:\s|\.\.\.))"
)
_WORD = re.compile(
    r"(?:[^\S\n]|\.\.\..*+\n)*+"
    r"""((?:'[^'\n]*+'|"[^"\n]*+"|\([^()\n]*+\)|(?!\.\.\.)[^\s,;%#'"])++)"""
)
_PLAIN_NUMBERS = re.compile(r"\[(?:\.\.\..*+|[-+\deEdD,;\s/]++|\.|(?<=\d)[ij]|[%#].*+)*+\]")
_ROW_LISTS = re.compile(r"\[(?:\s*+\[[-+.\deE,\s]++\]\s*+[,;]?)++\s*+\]")
# From this many characters on, plain numbers go to the parser of typed matrices, which is quicker.
_LONG_LITERAL, _LONG_LISTS = 200, 5000
_PAIRS = {")": "(", "]": "[", "}": "{"}


class Token(NamedTuple):
    """``kind`` is a mark or a keyword itself, or else names the sort of token."""

    kind: str
    value: Any
    start: int
    end: int
    line: int
    after_blank: bool


def tokenize(text: str) -> list[Token]:
    return _Scanner(text).scan()


class _Scanner:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens: list[Token] = []
        self.brackets: list[Token] = []
        self.position, self.line = 0, 1
        self.after_blank = self.continued = self.after_parameters = False

    def scan(self) -> list[Token]:
        while match := _TOKEN.match(self.text, self.position):
            kind = str(match.lastgroup)
            if kind == "comment":
                self._comment(match)
            elif kind in ("blank", "continuation"):
                self.continued |= kind == "continuation"
                self._skip(match.end())
            elif kind == "name":
                self._name(match)
            elif kind == "mark":
                self._mark(match)
            elif kind == "newline" and self.brackets and self.brackets[-1].kind == "(":
                self._skip(match.end())
            elif kind == "error":
                self._add(kind, f"{match[0]!r} is not understood", match.end())
            else:
                self._add(kind, match[0], match.end())
        if self.brackets:
            raise _unpaired(self.brackets[0].line)
        self._add("newline", "", self.position)
        self._add("eof", "", self.position)
        return self.tokens

    def _skip(self, end: int) -> None:
        self.line += self.text.count("\n", self.position, end)
        self.position, self.after_blank = end, True

    def _add(self, kind: str, value: Any, end: int) -> None:
        if len(self.tokens) >= MAX_TOKENS:
            raise InputError(f"it is past the limit of {MAX_TOKENS:,} words and signs in a script")
        self.tokens.append(Token(kind, value, self.position, end, self.line, self.after_blank))
        self._skip(end)
        self.after_blank = self.continued = self.after_parameters = False

    @property
    def _last(self) -> str:
        return self.tokens[-1].kind if self.tokens else "newline"

    @property
    def _starts_statement(self) -> bool:
        return not self.brackets and self._last in ("newline", ";", ",", *_BEFORE_STATEMENT)

    @property
    def _in_row(self) -> bool:
        return bool(self.brackets) and self.brackets[-1].kind != "("

    def _comment(self, match: re.Match[str]) -> None:
        if self.continued and self._in_row and self._last not in (";", "[", "{", "newline"):
            # MATLAB ends the row here, and Octave does not.
            self._add("error", "a line of comment follows ... inside a row", self.position)
        start = self.text.rfind("\n", 0, self.position) + 1
        opening = _BLOCK_MARK.match(self.text, start)
        if not opening or opening[1] == "}":
            self._skip(match.end())
            return
        depth = 0
        for mark in _BLOCK_MARK.finditer(self.text, start):
            depth += 1 if mark[1] == "{" else -1
            if not depth:
                self._skip(mark.end())
                return
        raise InputError(f"line {self.line}: a block comment, %{{, is never closed")

    def _name(self, match: re.Match[str]) -> None:
        name, end = match[0], match.end()
        # Octave's own keywords are fair names in MATLAB.
        is_assigned = re.match(r"[ \t]*=(?!=)", self.text[end : end + 80])
        if name in _KEYWORDS and not self.brackets and self._last != "." and not is_assigned:
            self._add(name, name, end)
        elif self._starts_statement and _COMMAND.match(self.text, end):
            words = [name]
            while word := _WORD.match(self.text, end):
                words.append(re.sub("['\"]", "", word[1]))
                end = word.end()
            self._add("command", words, end)
        elif self._last == "number" and not self.after_blank:
            self._add("error", f"a number runs into {name[:20]!r}", end)
        else:
            self._add("name", name, end)

    def _mark(self, match: re.Match[str]) -> None:
        mark = match[0]
        if mark == "!" and self._starts_statement:  # a line for the shell
            self._skip(self._end_of_line())
        elif mark == '"' or (mark == "'" and not self._transposes()):
            self._string(mark)
        elif mark == "[" and self._long_literal():
            return
        elif mark in _PAIRS:
            if not self.brackets or (opening := self.brackets.pop()).kind != _PAIRS[mark]:
                raise _unpaired(self.line)
            self._add(mark, mark, match.end())
            self.after_parameters = opening.value == "@"
        else:
            self._add(mark.replace("!", "~"), self._last, match.end())
            if mark in "([{":
                self.brackets.append(self.tokens[-1])

    def _transposes(self) -> bool:
        ends_value = self._last in ("name", "number", "string", "matrix", ")", "]", "}", "'", ".'")
        return ends_value and not self.after_parameters and not (self.after_blank and self._in_row)

    def _string(self, quote: str) -> None:
        string = _STRING.match(self.text, self.position)
        if string and string[0].endswith('\\"'):
            # Octave lets a backslash escape the quote, so the string may go on.
            longer = _OCTAVE_STRING.match(self.text, self.position)
            if longer and not re.match(r"\s*[,;)\]}]", self.text[string.end() : longer.end()]):
                string = longer
        if not string:
            raise InputError(f"line {self.line}: a string is never closed")
        self._add("string", string[0][1:-1].replace(2 * quote, quote), string.end())

    def _long_literal(self) -> bool:
        literal, shortest = _PLAIN_NUMBERS.match(self.text, self.position), _LONG_LITERAL
        if not literal and self._last == "=":
            literal, shortest = _ROW_LISTS.match(self.text, self.position), _LONG_LISTS
        if not literal or len(literal[0]) < shortest:
            return False
        try:
            # The slow way reads more, but only up to its limit.
            is_last_chance = len(literal[0]) > MAX_TOKENS
            matrix = parse_matrix("\n" * (self.line - 1) * is_last_chance + literal[0])
        except InputError:
            if is_last_chance:
                raise
            return False
        self._add("matrix", matrix, literal.end())
        return True

    def _end_of_line(self) -> int:
        end = self.text.find("\n", self.position)
        return len(self.text) if end < 0 else end


def _unpaired(line: int) -> InputError:
    return InputError(f"line {line}: the brackets do not pair up; is it cut short?")
