"""A triple store on sorted integers, and the execution of lambda-DCS against it."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.data import Question, Triples
from latentnlp.kernels._arrays import Ints
from latentnlp.kernels._jit import compiled
from latentnlp.metrics._answers import answer_f1, plain_name
from latentnlp.semantic_parsing.knowledge._forms import And, Count, Entity, Form, Join, rdf_term
from latentnlp.semantic_parsing.knowledge._types import types_of

MOST_TYPES = 5000
_REMEMBERED = 200_000  # denotations
_LARGEST_REMEMBERED = 200

Step = tuple[str, bool]  # a property, and whether it is reversed


class Binary(NamedTuple):
    """One step, or two through an event. The steps run from the answer to the argument."""

    steps: tuple[Step, ...]
    result: int  # types
    argument: int
    event: int  # -1 for one step
    size: int  # of its facts

    def join(self, argument: Form) -> Form:
        for name, reverse in reversed(self.steps):
            argument = Join(name, argument, reverse)
        return argument

    def __str__(self) -> str:
        return " ".join("!" * reverse + name for name, reverse in self.steps)


class KnowledgeBase:
    """Facts, indexed from both ends. Each entity's types are facts too, of `type_property`."""

    def __init__(self, triples: Triples) -> None:
        if 2 * len(set(triples.properties) - set(triples.schema)) > MOST_TYPES:
            cause = f"{len(triples.properties):,} properties, and the most is {MOST_TYPES // 2:,}"
            raise InputError(f"the facts have {cause}. Are the columns in the right order?")
        self._types = types = types_of(triples)
        self.type_property, self._stated = types.property, len(triples.facts)
        self._entities = Vocabulary([*triples.entities, *types.names])
        self._properties = Vocabulary([*triples.properties, types.property])
        described = dict(zip(types.names, types.words, strict=True))
        self._names = [
            *triples.names,
            *map(described.__getitem__, self._entities.words[len(triples.names) :]),
        ]
        entities, kinds = types.members.nonzero()
        typing = np.full(len(kinds), self._properties.numbers[types.property])
        derived = np.column_stack([entities, typing, self._entities.encode(types.names)[kinds]])
        subjects, properties, objects = np.vstack([triples.facts, derived]).T
        self._size = size = len(self._entities)
        # A join reads the first from its objects, and a reversed join the second from its subjects.
        self._index = tuple(
            _distinct((properties * size + given) * size + found)
            for given, found in ((objects, subjects), (subjects, objects))
        )
        self._degrees = np.bincount(triples.facts[:, ::2].ravel(), minlength=size)
        self._denotations: dict[Form, Ints] = {}

    def __len__(self) -> int:
        """The number of facts that were given."""
        return self._stated

    def __contains__(self, entity: str) -> bool:
        return self._entities.numbers.get(entity, self._size) < self._types.members.shape[0]

    def name(self, entity: str) -> str:
        return self._names[self._entities.numbers[entity]] if entity in self._entities else entity

    def execute(self, form: Form) -> list[str]:
        """The ids in a form's denotation, or a count as text. Unknown ids denote nothing."""
        if isinstance(form, Count):
            return [str(len(self._denotation(form.argument)))]
        return [self._entities.words[n] for n in self._denotation(form).tolist()]

    def answer(self, form: Form) -> list[str]:
        """The names in a form's denotation."""
        if isinstance(form, Count):
            return self.execute(form)
        return list(dict.fromkeys(self._names[n] for n in self._denotation(form).tolist()))

    def describe(self, form: Form) -> str:
        """In the notation of the papers, such as `Type.City & R[PlaceOfBirth].Obama`."""
        match form:
            case Entity():
                return _camel(self.name(form.id))
            case Count():
                return f"count({self.describe(form.argument)})"
            case And():
                return f"{self.describe(form.first)} & {self.describe(form.second)}"
        known, inner = self._types.schema.get(form.property), self.describe(form.argument)
        typing = form.property == self.type_property
        name = "/".join(map(_camel, known.words)) if known else "Type" if typing else form.property
        inner = f"({inner})" if isinstance(form.argument, And) else inner
        return f"R[{name}].{inner}" if form.reverse else f"{name}.{inner}"

    def ntriples(self) -> Iterator[str]:
        """Every fact as a line of N-Triples, types included, for the queries of `sparql`."""
        entities, properties = (
            list(map(rdf_term, x.words)) for x in (self._entities, self._properties)
        )
        rest, objects = np.divmod(self._index[1], self._size)
        for name, subject, value in np.column_stack(
            [*np.divmod(rest, self._size), objects]
        ).tolist():
            if not entities[subject].startswith('"'):  # RDF cannot give a literal a type
                yield f"{entities[subject]} {properties[name]} {entities[value]} ."

    def ceiling(self, question: Question) -> float:
        """The best F1 that one of a question's `mentions` and one binary can reach."""
        entities = {entity for _, _, entity in question.mentions or () if entity in self}
        forms = (self._binaries[n].join(Entity(x)) for x in entities for n in self._fitting(x))
        return max((self._f1(form, question.answers) for form in forms), default=0.0)

    def _f1(self, form: Form, answers: Sequence[str]) -> float:
        """`metrics.answer_f1`, with no string made for each entity."""
        if isinstance(form, Count) or not answers:
            return answer_f1(self.answer(form), answers)
        numbers, names = self._plain
        gold = set(map(plain_name, answers))
        wanted = np.array([names.get(name, -1) for name in gold], np.int64)
        shared, found = _overlap(numbers[self._denotation(form)], wanted)
        return 2 * shared / (found + len(gold))

    def _denotation(self, form: Form) -> Ints:
        if (found := self._denotations.get(form)) is not None:
            return found
        match form:
            case Entity():
                found = self._entities.encode([form.id] * (form.id in self._entities))
            case Join():
                row = self._properties.numbers.get(form.property, -1)
                found = _join(
                    self._index[form.reverse], row, self._denotation(form.argument), self._size
                )
            case And():
                found = _intersection(self._denotation(form.first), self._denotation(form.second))
            case _:
                raise InputError("only a whole form can be a count")
        if len(self._denotations) >= _REMEMBERED:
            self._denotations.clear()
        if len(found) <= _LARGEST_REMEMBERED or isinstance(getattr(form, "argument", None), Entity):
            self._denotations[form] = found
        return found

    def _types_of(self, entity: str) -> Ints:
        members, row = self._types.members, self._entities.numbers[entity]
        return members.indices[members.indptr[row] : members.indptr[row + 1]]

    def _fitting(self, entity: str) -> list[int]:
        """The binaries that may take this entity."""
        return np.flatnonzero(np.isin(self._signatures[:, 1], self._types_of(entity))).tolist()

    def _degree(self, entity: str) -> int:
        return int(self._degrees[self._entities.numbers[entity]])

    def _of_type(self, kind: int) -> Form:
        return Join(self.type_property, Entity(self._types.names[kind]))

    @cached_property
    def _plain(self) -> tuple[Ints, dict[str, int]]:
        names = Vocabulary(plain := list(map(plain_name, self._names)))
        return names.encode(plain), names.numbers

    @cached_property
    def _steps(self) -> list[Binary]:
        numbers, found = {name: n for n, name in enumerate(self._types.names)}, []
        sizes = np.bincount(self._index[0] // self._size**2).tolist()
        for name, (domain, range_, *_) in self._types.schema.items():
            ends, size = (numbers[domain], numbers[range_]), sizes[self._properties.numbers[name]]
            found += [Binary(((name, x),), ends[x], ends[not x], -1, size) for x in (False, True)]
        return found

    @cached_property
    def _events(self) -> set[int]:
        """The types whose members mostly have no name."""
        members = self._types.members
        nameless = np.array([not name for name in self._names[: members.shape[0]]], float)
        return set(np.flatnonzero(2 * (nameless @ members) > members.sum(0)).tolist())

    @cached_property
    def _modifiers(self) -> list[Binary]:
        """The steps from an event to one of its parts."""
        return [
            x for x in self._steps if x.result in self._events and x.argument not in self._events
        ]

    @cached_property
    def _binaries(self) -> list[Binary]:
        found = [x for x in self._steps if not {x.result, x.argument} & self._events]
        for out, back in product(self._modifiers, repeat=2):
            if out != back and self._types.alike[out.result, back.result]:
                steps = (out.steps[0][0], not out.steps[0][1]), *back.steps
                found.append(
                    Binary(
                        steps, out.argument, back.argument, back.result, min(out.size, back.size)
                    )
                )
        return found

    @cached_property
    def _signatures(self) -> Ints:
        """(binaries, 3): the types of the result, of the argument and of the event."""
        return np.array([binary[1:4] for binary in self._binaries], np.int64).reshape(-1, 3)

    def __getstate__(self) -> dict[str, object]:
        return {name: x for name, x in vars(self).items() if not hasattr(type(self), name)} | {
            "_denotations": {}
        }


def _camel(words: str) -> str:
    return "".join(word[0].upper() + word[1:] for word in words.split())


def _distinct(values: Ints) -> Ints:
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=-1) != 0]


@compiled
def _join(index: Ints, row: int, given: Ints, size: int) -> Ints:
    low, high = (
        np.searchsorted(index, row * size * size),
        np.searchsorted(index, (row + 1) * size * size),
    )
    own, found, at = index[low:high], [0][:0], 0
    for entity in given:
        first = (row * size + entity) * size
        at += np.searchsorted(own[at:], first)
        while at < len(own) and own[at] < first + size:
            found.append(own[at] - first)
            at += 1
    if len(given) == 1 or len(found) * 50 < size:
        return np.unique(np.array(found)) if found else given[:0]
    marks = np.zeros(size, np.bool_)
    for entity in found:
        marks[entity] = True
    return np.flatnonzero(marks)


@compiled
def _intersection(first: Ints, second: Ints) -> Ints:
    few, many = (first, second) if len(first) < len(second) else (second, first)
    return few[many[np.minimum(np.searchsorted(many, few), len(many) - 1)] == few]


@compiled
def _overlap(found: Ints, wanted: Ints) -> tuple[int, int]:
    """How many of `wanted` are found, and how many different things are."""
    shared = 0
    for name in wanted:
        shared += (found == name).any()
    return shared, len(np.unique(found)) if shared else len(found)
