"""A world and a lexicon for any relational database, from its schema and contents alone."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence

from latentnlp.data._database import Datum, Table
from latentnlp.semantic_parsing.dcs import Lexicon, World
from latentnlp.semantic_parsing.dcs._builtins import builtins
from latentnlp.semantic_parsing.dcs._lexicon import FUNCTION_WORDS, entries
from latentnlp.semantic_parsing.dcs._values import Cell, Entity, Value, entity, negated, number
from latentnlp.semantic_parsing.dcs._words import is_content
from latentnlp.semantic_parsing.domains._schema import (
    Kind,
    lookup_key,
    name_words,
    text,
    understand,
)

_LONGEST_NAME = 10  # words; longer text is an answer but no trigger
_TRUTHS = ({"yes", "no"}, {"true", "false"}, {"y", "n"}, {"1", "0"})
_TRUE = {"yes", "true", "y", "1"}

# The papers read "at least" as "more", which their questions never expose.
_FUNCTION_WORDS = [
    *((phrase, name) for phrase, name in FUNCTION_WORDS if name not in ("more", "less")),
    *entries(more="more, over, above, after, exceed", at_least="at least, no less"),
    *entries(less="less, few more, under, below, before", at_most="at most, no more"),
    *entries(no="without, never", mean="mean", union="or"),
]


def database_domain(tables: Sequence[Table]) -> tuple[World, Lexicon]:
    """Tables become kinds of entity, numeric columns measures, and other columns relations."""
    builder = _Builder(understand(tables))
    return builder.world(), builder.lexicon()


class _Builder:
    def __init__(self, kinds: Sequence[Kind]) -> None:
        self.tuples: dict[str, set[Cell]] = defaultdict(set)
        self.constants: dict[str, set[Value]] = defaultdict(set)
        self.labels: dict[Entity, str] = {}
        self.nouns: dict[str, None] = {}
        self.measures: dict[str, None] = {}
        self.traces: dict[str, None] = {}
        self.prototypes: dict[tuple[str, str], None] = {}
        self.reserved = {"number", *builtins(World({}))}
        self.rows = {kind: self._entities(kind) for kind in kinds if _is_thing(kind)}
        for kind in kinds:
            self._read(kind)

    def world(self) -> World:
        predicates = {name: frozenset(cells) for name, cells in self.tuples.items() if cells}
        constants = {name: frozenset(bearers) for name, bearers in self.constants.items()}
        # The search proposes trees that pair every row with every other. None is worth the wait.
        max_rows = 10_000 + 3 * max(map(len, predicates.values()), default=0)
        return World(predicates, constants, self.labels, max_rows=max_rows)

    def lexicon(self) -> Lexicon:
        def present(names: Iterable[str]) -> list[str]:
            return [name for name in names if self.tuples[name]]

        names = [(constant.partition(":")[2], constant) for constant in sorted(self.constants)]
        nouns, measures = present(self.nouns), present(self.measures)
        opposites = [f"neg_{name}" for name in measures]
        return Lexicon(
            [(name, constant) for name, constant in names if len(name.split()) <= _LONGEST_NAME],
            {
                "NN": nouns + measures,
                "VB": nouns + measures,
                "JJ": measures + opposites,
                "WRB": nouns,
            },
            present(self.traces),
            [(phrase, name) for phrase, name in self.prototypes if self.tuples[name]],
            _FUNCTION_WORDS,
            whole_names=True,
        )

    def _symbol(self, words: Sequence[str]) -> str:
        name = "_".join(words) or "unnamed"
        return f"{name}_" if name in self.reserved else name

    def _named(self, tag: str, name: str, value: Entity | None = None) -> Entity:
        value = value or entity(tag, name.casefold())
        self.labels.setdefault(value, name)
        self.constants[entity(tag, name.casefold())].add(value)
        return value

    def _noun(self, words: Sequence[str], members: Iterable[Value]) -> None:
        name = self._symbol(words)
        self.tuples[name] |= {(member,) for member in members}
        self.nouns[name] = None
        self._prototype(words, name)

    def _prototype(self, words: Sequence[str], predicate: str) -> None:
        """The whole name is a prototype, and so is each of its content words."""
        for phrase in (" ".join(words), *filter(is_content, words)):
            self.prototypes[phrase, predicate] = None

    def _entities(self, kind: Kind) -> list[Entity]:
        """One for each row. With no key, rows with the same name and numbers are one thing."""
        columns, words = kind.table.columns, name_words(kind.table.name)
        tag = self._symbol(words)
        numeric = [cells for column, cells in columns.items() if kind.is_numeric(column)]
        found: dict[object, Entity] = {}
        rows = []
        for row in range(len(kind.table)):
            name = " ".join(text(columns[column][row]) for column in kind.name_columns).strip()
            numbers = [cells[row] for cells in numeric]
            may_repeat = name and any(numbers) and not kind.key
            identity = (name.casefold(), *numbers) if may_repeat else row
            value = found.setdefault(identity, entity(tag, f"#{len(found) + 1}"))
            code = text(columns[kind.key][row]) if kind.key else ""
            if name or code:
                self._named(tag, name or code, value)
            if name and code and not kind.is_numeric(kind.key or ""):
                self._named(tag, code, value)
            self.labels.setdefault(value, f"{tag} {len(found)}")
            rows.append(value)
        self._noun(words, rows)
        return rows

    def _read(self, kind: Kind) -> None:
        columns = [
            c
            for c in kind.table.columns
            if c not in kind.name_columns and (c != kind.key or c in kind.references)
        ]
        values = {column: self._column(kind, column) for column in columns}
        links = [column for column in columns if column in kind.references]
        subjects: Sequence[Value] = self.rows[kind] if kind in self.rows else values.pop(links[0])
        for column, objects in values.items():
            self._relate(kind, column, subjects, objects)
        # A nameless row that links things, such as an order, also links them directly.
        if kind in self.rows and not kind.name_columns:
            for one, other in itertools.combinations(links, 2):
                name = self._symbol(name_words(f"{kind.table.name} {one} {other}"))
                self._trace(name, zip(values[one], values[other], strict=True))

    def _column(self, kind: Kind, column: str) -> list[Value]:
        """The entity or the number in each row; None where there is none."""
        data = kind.table.columns[column]
        if column in kind.references:
            return self._referents(data, *kind.references[column])
        tag = self._symbol(_plain_words(kind, column))
        if _is_flag(kind, column):
            return [lookup_key(datum) in _TRUE for datum in data]
        if kind.is_numeric(column):
            return [number(datum, tag) if isinstance(datum, float) else None for datum in data]
        return [None if datum is None else self._named(tag, text(datum)) for datum in data]

    def _referents(self, data: list[Datum], target: Kind, column: str) -> list[Value]:
        """A name that the other table lacks is a new thing of its kind; a lost id is nothing."""
        if target not in self.rows:  # it only describes a third table, so follow it there
            onward = target.references.get(column)
            if onward and onward[0] in self.rows:
                return self._referents(data, *onward)
            return [None] * len(data)
        index: dict[str, Entity] = {}
        for datum, row in zip(target.table.columns[column], self.rows[target], strict=True):
            index.setdefault(lookup_key(datum), row)
        tag = self._symbol(name_words(target.table.name))
        for datum in data if column in target.name_columns else ():
            if datum is not None and lookup_key(datum) not in index:
                index[lookup_key(datum)] = self._named(tag, text(datum))
        return [None if datum is None else index.get(lookup_key(datum)) for datum in data]

    def _relate(
        self, kind: Kind, column: str, subjects: Sequence[Value], objects: list[Value]
    ) -> None:
        words = _plain_words(kind, column)
        pairs = [(s, o) for s, o in zip(subjects, objects, strict=True) if s and o]
        if _is_flag(kind, column):
            self._noun([word for word in words if word not in ("is", "has")], (s for s, _ in pairs))
        elif kind.is_numeric(column) and column not in kind.references:
            name = self._symbol([*words, "of"])
            self._trace(name, pairs)
            self.tuples[f"neg_{name}"] |= {(s, negated(degree)) for s, degree in pairs}
            self.measures[name] = None
            self._prototype(words, name)
            for _, value in pairs:
                self.constants[entity(value[0], text(value[1]))].add(value)
        else:
            self._trace(self._symbol(["has", *words]), pairs)
            target = kind.references.get(column)
            if not target or not (target[0].is_about(column) or target[0].is_about(f"{column} id")):
                self._noun(words, (o for _, o in pairs))

    def _trace(self, name: str, pairs: Iterable[tuple[Value, Value]]) -> None:
        self.tuples[name] |= {(one, other) for one, other in pairs if one and other}
        self.traces[name] = None


def _is_thing(kind: Kind) -> bool:
    """Whether rows are things, and do not merely describe or pair up the rows of other tables."""
    links = [column for column in kind.table.columns if column in kind.references]
    if kind.name_columns or not links:
        return True
    others = [column for column in kind.table.columns if column != kind.key or column in links]
    if kind.key and kind.key not in links:
        return len(others) > 2 or len(links) < 2
    return not (len(others) == 2 or kind.is_unique(links[0]))


def _is_flag(kind: Kind, column: str) -> bool:
    if column in kind.references or kind.values(column) not in _TRUTHS:
        return False
    return not kind.is_numeric(column) or name_words(column)[:1] in (["is"], ["has"])


def _plain_words(kind: Kind, column: str) -> list[str]:
    """`director_id` is the director, and `mountain_altitude` of a mountain its altitude."""
    words, table = name_words(column), name_words(kind.table.name)
    if len(words) > 1 and words[-1] in ("id", "name"):
        words = words[:-1]
    return (
        words[len(table) :] if len(words) > len(table) and words[: len(table)] == table else words
    )
