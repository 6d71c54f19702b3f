"""What a drafted program says of the tables: how they were read, and where identifiers are.

This reads only what `klog ask` has written, for a question that it has accepted.
"""

import re
from dataclasses import dataclass

_ATOM = r"(?:\w+|'(?:[^'\\]|\\.|'')*')"
_SIGNATURE = re.compile(rf"^signature ({_ATOM})\((.*?)\)::\w+\.$", re.M | re.S)
_COLUMN = re.compile(rf"({_ATOM})::({_ATOM}\(?)")
_LAYOUT = re.compile(rf"^table_layout\(({_ATOM}), \[(?:relation\(({_ATOM})\))?", re.M)
_TOKEN = re.compile(r"""(?:'[^']*')+|(?:"[^"]*")+|(?:`[^`]*`)+|\w+|\S""")


def fold(name: str) -> str:
    """A name without its case, spacing and punctuation, as klog matches names."""
    return "".join(filter(str.isalnum, name)).lower()


def guesses(program: str) -> list[str]:
    """The comment at the start of each table's block."""
    domain = program.partition("\nbegin_domain.")[2].rpartition("\nend_domain.")[0]
    comments = re.findall(r"\n\n((?:% .*\n)+)", domain)
    return [" ".join(line[2:] for line in comment.splitlines()) for comment in comments]


@dataclass(frozen=True)
class Column:
    relation: str
    name: str
    entities: str | None
    """The set whose identifiers it holds."""
    table: str
    """The table that it is read from, if there is one of that name."""


def case_columns(program: str, question: str) -> list[Column]:
    """The columns with the identifiers of the set after `for`, the nearest to that name first."""
    tokens = _TOKEN.findall(question)
    words = [token.lower() for token in tokens]
    start = next(
        at + 1
        for at, word in enumerate(words)
        if word == "for" and "." not in words[at - 1 : at + 2]
    )
    start += words[start] == "all" and words[start + 1 : start + 2] not in ([], ["."])
    relation, name = _path(tokens[start:])
    columns = [column for column in _columns(program) if column.entities is not None]
    keys = [own for own in columns if own.relation == own.entities and fold(own.relation) == name]
    return _with_kin((not relation and keys) or _called(columns, relation, name), columns)


def answer_columns(program: str, question: str) -> list[Column]:
    """The columns whose values are the answers: a list's items, or the classes of a category."""
    tokens, columns = _TOKEN.findall(question), _columns(program)
    call = tokens[0].lower() if tokens[1] == "(" else None
    if call == "top":
        tokens = tokens[tokens.index(",") + 1 :]
        tokens = tokens[tokens[0].lower() == "new" and tokens[1] not in (".", ",") :]
    elif call in ("first", "last"):
        tokens = tokens[2:]
    return _with_kin(_called(columns, *_path(tokens)), columns)


def _columns(program: str) -> list[Column]:
    tables = {relation or table: table for table, relation in _LAYOUT.findall(program)}

    def column(relation: str, name: str, kind: str) -> Column:
        entities = {"self": relation, "property": None, "property(": None}.get(kind, kind)
        # A relation that a rule completes has no layout, and has its table's name.
        return Column(relation, name.strip("'"), entities, tables.get(relation, relation))

    return [
        column(relation, name, kind)
        for relation, columns in _SIGNATURE.findall(program)
        for name, kind in _COLUMN.findall(columns)
    ]


def _path(tokens: list[str]) -> tuple[str | None, str]:
    """The relation, if there is one, and the name that the tokens start with."""
    return (fold(tokens[0]), fold(tokens[2])) if tokens[1:2] == ["."] else (None, fold(tokens[0]))


def _called(columns: list[Column], relation: str | None, name: str) -> list[Column]:
    def is_within(column: Column) -> bool:
        return relation in (None, fold(column.relation), fold(column.table))

    named = [column for column in columns if fold(column.name) == name and is_within(column)]
    return sorted(named, key=lambda column: column.relation != column.entities)


def _with_kin(found: list[Column], columns: list[Column]) -> list[Column]:
    """The first, and then the other columns of its set."""
    if not found or found[0].entities is None:
        return found
    return list(dict.fromkeys(own for own in found + columns if own.entities == found[0].entities))
