"""What the comments of a model or a check say: its description, its settings and its columns."""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import pairwise
from typing import NamedTuple

import duckdb

from warehouse.custom.files import SqlFile

_KEYS = {
    "model": ["materialized", "timeout_seconds"],
    "check": ["severity", "timeout_seconds"],
}
_CHOICES = {"materialized": ("view", "table"), "severity": ("warning", "failure")}
_SYNONYMS = {"warn": "warning", "fail": "failure", "error": "failure"}
_SETTING = re.compile(r"(\w+)\s*[:=]\s*(.*?)\.?")
_WORD = re.compile(r'"(?:[^"]|"")*"|\w+|\S')
_REMARK = re.compile(r"[^\S\n]*(?:--(.*)|/\*(.*?)\*/)")
_WIDE_SPACE = re.compile("[\u00a0\u2000-\u200f\u202f\u205f\u2060\u3000\ufeff]")
_AFTER_COLUMNS = {"from", "where", "group", "having", "qualify", "order", "limit", "window"}


class Token(NamedTuple):
    start: int
    """In bytes, as DuckDB counts."""
    word: str
    """In lower case."""
    remark: str
    """The comment that follows it on its line."""


@dataclass
class Header:
    description: str = ""
    settings: dict[str, str] = field(default_factory=dict)

    @property
    def is_table(self) -> bool:
        return self.settings.get("materialized") == "table"

    @property
    def only_warns(self) -> bool:
        return self.settings.get("severity") == "warning"

    @property
    def timeout_seconds(self) -> int:
        return int(self.settings.get("timeout_seconds", 600))


def with_plain_spaces(sql: str) -> bytes:
    """Byte for byte. DuckDB would narrow wide spaces, and count positions in another text."""
    return _WIDE_SPACE.sub(lambda space: " " * len(space[0].encode()), sql).encode()


def tokens_of(sql: str) -> list[Token]:
    starts = [start for start, _ in duckdb.tokenize(with_plain_spaces(sql).decode())]
    data, tokens = sql.encode(), []
    for start, end in pairwise([*starts, len(data)]):
        text = data[start:end].decode()
        if word := _WORD.match(text):
            remark = _REMARK.match(text, word.end())
            said = (remark[1] or remark[2] or "").strip() if remark else ""
            tokens.append(Token(start, word[0].lower(), said))
    return tokens


def header_of(file: SqlFile, opening: str) -> Header:
    """From the comments before the query. A misspelt setting is an error, and not prose."""
    header, prose = Header(), []
    for number, line in enumerate(opening.split("\n"), start=1):
        text = re.sub(r"^\s*(--+|/\*+|\*+(?!/))|\*+/\s*$", "", line).strip()
        setting = _SETTING.fullmatch(text.lower())
        if setting and (keys := get_close_matches(setting[1], _KEYS[file.kind], 1, 0.8)):
            header.settings[keys[0]] = _value(file, number, keys[0], setting[2])
        elif re.search(r"\w", text):
            prose.append(text)
    header.description = " ".join(prose)
    return header


def _value(file: SqlFile, line: int, key: str, text: str) -> str:
    value = _SYNONYMS.get(word := text.strip("'\""), word)
    if key in _CHOICES and value not in _CHOICES[key]:
        raise file.error(line, f"{key} is {' or '.join(_CHOICES[key])}, and not {text!r}.")
    if key not in _CHOICES and not re.fullmatch(r"[1-9]\d{0,5}", value):
        raise file.error(line, f"{key} is a whole number from 1 to 999999, and not {text!r}.")
    return value


def column_comments(tokens: list[Token]) -> dict[str, str]:
    """The comment after each name in a SELECT list. That of the outermost query stands."""
    found: list[tuple[int, str, str]] = []
    in_columns = [False]  # an entry for each open bracket
    for before, token in pairwise([Token(0, "", ""), *tokens]):
        if token.word in ("(", "[", "{"):
            in_columns.append(False)
        elif token.word in (")", "]", "}"):
            in_columns.pop()
        elif token.word == "select":
            in_columns[-1] = True
        elif token.word in _AFTER_COLUMNS and before.word not in ("distinct", "as", "."):
            in_columns[-1] = False
        if token.remark and in_columns[-1]:
            word = before.word if token.word == "," else token.word
            name = word[1:-1].replace('""', '"') if word.startswith('"') else word
            found.append((len(in_columns), name, token.remark))
    comments: dict[str, str] = {}
    for _, name, remark in sorted(found, key=lambda entry: entry[0]):
        comments.setdefault(name, remark)
    return comments
