"""A TOML file as people save it: its values, and the line on which each one stands."""

import re
import tomllib
from contextlib import suppress
from typing import Any

from io_formats.problems import InputError, Problem
from io_formats.text.encoding import decode

Keys = tuple[str | int, ...]  # the way to a value: names in tables, and places in arrays

WINDOWS_PATH = "Write a Windows path between single quotes, 'C:\\sites\\mine', or with forward slashes."
_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\])*"|'{3}.*?'{3,5}|'[^']*'|\#[^\n]*|[][{}=,.\n]|[^][{}=,.\s"'\#]+''',
    re.DOTALL,
)
_HINTS = (
    (r'"[^"]*\\', WINDOWS_PATH),
    ("[“”‘’]", 'Use straight quotes ("), not the curly ones of a word processor.'),
    ("\xa0", "The line holds a no-break space. Type its spaces again."),
    (r"=\s*-?[0-9]+,[0-9]", "Write decimals with a point: 0.5."),
    (r"[=\[,]\s*-?\.[0-9]", "Write a digit before the point: 0.5."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true or false, in small letters."),
    (r"=\s*(?!true|false)[^\W\d]|=\s*\.\.?[/\\]", "Put text between quotes."),
    (r"\{[^}]*$", "What stands between { and } has to be on one line."),
)


def parse(data: bytes, file: str) -> tuple[dict[str, Any], dict[Keys, int]]:
    """The file's values, and the line of each. Raises InputError if it is not TOML."""
    try:
        text = re.sub(r"\r\n?", "\n", decode(data, file).text)
    except InputError:
        raise InputError(Problem("This is not a text file.", "Save it as plain text.", file)) from None
    try:
        values = tomllib.loads(text)
    except RecursionError:
        raise InputError(Problem("Its brackets are nested too deeply.", "Check that they close.", file)) from None
    except ValueError as error:
        raise InputError(_syntax_problem(str(error), text, file)) from None
    lines: dict[Keys, int] = {}
    with suppress(IndexError, RecursionError):  # a message is still right without its line
        _Scanner(text, lines).document()
    return values, lines


def _syntax_problem(message: str, text: str, file: str) -> Problem:
    rows = text.rstrip("\n").split("\n")
    found = re.search(r"at line (\d+)", message)
    line = min(int(found[1]), len(rows)) if found else len(rows)
    cause = message.rpartition(" (at ")[0] or message
    remedy = next((hint for pattern, hint in _HINTS if re.search(pattern, rows[line - 1][:1000])), "")
    if re.search("twice|overwrite|Duplicate", cause):
        remedy = "Give each name once."
    return Problem(f"This is not valid TOML: {cause}.", remedy or "Check its quotes, commas and brackets.", file, line)


class _Scanner:
    """Walks through valid TOML and notes where each key first appears, which `tomllib` does not tell."""

    def __init__(self, text: str, lines: dict[Keys, int]) -> None:
        self._lines = lines
        self._tokens: list[tuple[str, int]] = []
        line = 1
        for token in _TOKEN.findall(text + "\n"):
            if not token.startswith("#"):
                self._tokens.append((token, line))
            line += token.count("\n")
        self._tokens.reverse()

    def _peek(self) -> str:
        return self._tokens[-1][0]

    def _take(self, *wanted: str) -> bool:
        taken = self._peek() in wanted
        if taken:
            self._tokens.pop()
        return taken

    def document(self) -> None:
        table: Keys = ()
        lengths: dict[Keys, int] = {}  # of the arrays of tables so far
        while self._tokens:
            if self._take("\n", "]"):
                continue
            if not self._take("["):
                self._value(self._key(table, {}))
                continue
            in_array, line = self._take("["), self._tokens[-1][1]
            table = self._key((), lengths)
            if in_array:
                lengths[table] = lengths.get(table, 0) + 1
                table = (*table, lengths[table] - 1)
                self._lines[table] = line

    def _key(self, keys: Keys, lengths: dict[Keys, int]) -> Keys:
        while not self._take("=", "]"):
            token, line = self._tokens.pop()
            if token != ".":
                name = tomllib.loads(f"name = {token}")["name"] if token[0] in "\"'" else token
                keys = (*keys, lengths[keys] - 1, name) if keys in lengths else (*keys, name)
                self._lines.setdefault(keys, line)
        return keys

    def _value(self, keys: Keys) -> None:
        if self._take("{"):
            while not self._take("}"):
                if not self._take(",", "\n"):
                    self._value(self._key(keys, {}))
        elif self._take("["):
            place = 0
            while not self._take("]"):
                if not self._take(",", "\n"):
                    self._lines[(*keys, place)] = self._tokens[-1][1]
                    self._value((*keys, place))
                    place += 1
        else:
            while self._peek() not in (",", "]", "}", "\n"):
                self._tokens.pop()
