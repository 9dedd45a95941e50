"""`study.yaml` as plain data that remembers its lines.

Every scalar stays text, and the models convert it where they expect a number. So an asset called
NO, ON or 007 keeps its name.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import yaml

from flows.errors import StudyError
from warehouse.sources.entries.secrets import without_password
from warehouse.sources.formats.encodings import as_utf8, code_page_note

MAX_BYTES = 5_000_000
MAX_DEPTH = 30
MAX_VALUES = 500_000
"""Counted with aliases expanded, since a few lines of them can stand for billions."""

KeyPath = tuple[str | int, ...]

_NULL, _MERGE = "tag:yaml.org,2002:null", "tag:yaml.org,2002:merge"
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass
class Document:
    path: Path
    data: object = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    section: KeyPath = ()
    """The part of the file in which keys are looked for, such as a scenario."""
    warnings: list[str] = field(default_factory=list)

    def known_part(self, keys: Sequence[str | int]) -> KeyPath:
        """The keys that are written in the file, without those that validation adds."""
        known: KeyPath = ()
        for key in keys:
            if (*self.section, *known, key) in self.lines:
                known = (*known, key)
        return known

    def describe(self, keys: Sequence[str | int], problem: str) -> str:
        """The problem, after the file, the line and the key that it is about."""
        known = (*self.section, *self.known_part(keys))
        dotted = ".".join(key for key in known if isinstance(key, str))
        place = f"{self.path} line {self.lines.get(known, 1)}"
        message = f"{place}, {dotted}: {problem}" if dotted else f"{place}: {problem}"
        return _without_passwords(message)

    def error(self, keys: Sequence[str | int], problem: str) -> StudyError:
        return StudyError(self.describe(keys, problem))


def _without_passwords(text: str) -> str:
    return re.sub(r"://\S+", lambda url: without_password(url[0]), text)


def read_document(path: Path) -> Document:
    data, code_page = as_utf8(_read_bytes(path), path.name)
    text, document = data.decode(), Document(path)
    if code_page:
        note = code_page_note(path.name, _without_passwords(text).encode(), code_page)
        document.warnings.append(f"{note} Save it with the encoding UTF-8.")
    try:
        _refuse_deep_nesting(path, text)
        root = yaml.compose(text, Loader=_Loader)
    except yaml.YAMLError as error:
        raise StudyError(_syntax_message(path, text, error)) from None
    document.data = {} if root is None else _plain(root, (), document)
    return document


def _read_bytes(path: Path) -> bytes:
    if not path.is_file():
        raise StudyError(
            f"There is no {path}. Name a study's folder, or start one with `tailrace init DIR`."
        )
    if path.stat().st_size > MAX_BYTES:
        raise StudyError(
            f"{path} is larger than {MAX_BYTES // 10**6} MB. Use captures, or a table of assets."
        )
    return path.read_bytes()


def _refuse_deep_nesting(path: Path, text: str) -> None:
    """Count on the parser's events, because building the tree would overflow the stack."""
    depth = 0
    for event in yaml.parse(text, Loader=_Loader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH and event.start_mark:
            raise StudyError(
                f"{path} line {event.start_mark.line + 1}: nested more than {MAX_DEPTH} levels "
                "deep, which no key needs. Check the brackets."
            )


def _syntax_message(path: Path, text: str, error: yaml.YAMLError) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        return f"{path} line {line}: this is not text that YAML allows. Save the file as UTF-8."
    line = error.problem_mark.line + 1
    opened = error.context_mark.line + 1 if error.context_mark else line
    since = f" ({error.context} from line {opened})" if opened != line else ""
    return (
        f"{path} line {line}: not valid YAML: {error.problem}{since}. Indent with spaces, close "
        'each bracket, and put "quotes" around text that holds { } * % or a colon.'
    )


def _plain(node: yaml.Node, keys: KeyPath, document: Document) -> object:
    document.lines.setdefault(keys, node.start_mark.line + 1)
    if len(keys) > MAX_DEPTH or len(document.lines) > MAX_VALUES:
        raise document.error(
            keys[:1],
            f"expands to over {MAX_VALUES:,} values or {MAX_DEPTH} levels. Check its aliases.",
        )
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, (*keys, index), document) for index, item in enumerate(node.value)]
    if isinstance(node, yaml.MappingNode):
        entries = _entries(node, document, len(keys), {})
        document.lines.update({(*keys, name): line for name, (line, _) in entries.items()})
        return {name: _plain(item, (*keys, name), document) for name, (_, item) in entries.items()}
    return None if node.tag == _NULL else node.value


_Entries = dict[str, tuple[int, yaml.Node]]


def _entries(
    node: yaml.Node, document: Document, depth: int, seen: dict[int, _Entries]
) -> _Entries:
    """Each key of a mapping with its line and value, those merged in with `<<` included."""
    if id(node) in seen:
        return seen[id(node)]
    if not isinstance(node, yaml.MappingNode) or depth > MAX_DEPTH:
        raise StudyError(
            f"{document.path} line {node.start_mark.line + 1}: << takes another mapping's alias."
        )
    merged: _Entries = {}
    own: _Entries = {}
    for key, value in node.value:
        line = key.start_mark.line + 1
        if key.tag == _MERGE:
            for other in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                merged = _entries(other, document, depth + 1, seen) | merged
        elif not isinstance(key, yaml.ScalarNode):
            raise StudyError(
                f'{document.path} line {line}: put "quotes" around a name that starts with {{.'
            )
        elif key.value in own:
            raise StudyError(
                f"{document.path} line {line}: {key.value} is already given on line "
                f"{own[key.value][0]}. Remove or rename one of them."
            )
        else:
            own[key.value] = line, value
    seen[id(node)] = merged | own
    return seen[id(node)]
