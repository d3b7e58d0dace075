"""The predicates that a question's words may stand for, and the features of each."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from latentnlp.core._named_features import Named
from latentnlp.core._stop_words import is_stop_word
from latentnlp.metrics._answers import plain_name
from latentnlp.semantic_parsing.knowledge._base import Binary, KnowledgeBase
from latentnlp.semantic_parsing.knowledge._chart import (
    BINARY,
    COUNTER,
    ENTITY,
    MOST_COUNTED,
    UNARY,
    Atoms,
    Pieces,
)
from latentnlp.semantic_parsing.knowledge._forms import Entity, Form, Join, parse_form
from latentnlp.semantic_parsing.knowledge._lexicon import (
    LONGEST_PHRASE,
    Alignment,
    AlignmentLexicon,
)
from latentnlp.semantic_parsing.knowledge._parser import LARGEST_SIZE
from latentnlp.semantic_parsing.knowledge._questions import Utterance, Words, split, tagged

_QUESTION_WORDS = {"where": ("location", "place"), "who": ("person",), "when": ("date", "year")}
_KINDS_OF_BRIDGE = ("one unary", "two unaries", "injection")


class Leaf(NamedTuple):
    start: int
    stop: int
    kind: int
    meaning: Form | Binary | None
    type: int
    features: Named


class Triggered(NamedTuple):
    text: Words
    leaves: list[Leaf]
    bridges: list[Binary]
    pieces: Pieces
    atoms: Atoms
    features: list[Named]  # of each atom, and then of each size of denotation


class Triggers:
    def __init__(
        self, base: KnowledgeBase, lexicon: AlignmentLexicon, aligned: bool, bridged: bool
    ) -> None:
        self._base, self._lexicon, self._aligned, self._bridged = base, lexicon, aligned, bridged
        self._lemmas: dict[str, tuple[str, ...]] = {}

    def of(self, utterance: Utterance, with_words: bool) -> Triggered:
        base, text = self._base, utterance.text
        # Skipping a word has a feature. Covering it has the opposite, which comes to the same.
        leaves = [
            leaf._replace(
                features=[
                    *leaf.features,
                    *((f"pos:skip {x}", -1.0) for x in text.tags[leaf.start : leaf.stop]),
                ]
            )
            for leaf in self._leaves(utterance)
        ]
        members, table = np.zeros((len(leaves), len(base._types.names)), np.bool_), []
        for n, (start, stop, kind, meaning, own, _) in enumerate(leaves):
            table.append(
                (
                    start,
                    stop,
                    kind,
                    *(meaning[1:4] if isinstance(meaning, Binary) else (own, -1, -1)),
                )
            )
            if isinstance(meaning, Entity):
                members[n, base._types_of(meaning.id)] = True
        present = np.asarray(members.any(0) & self._bridged)
        bridges = [x for x in (*base._binaries, *base._modifiers) if present[x.argument]]
        signatures = [(*x[1:4], x.result in base._events) for x in bridges]
        named = {n for start, stop, _ in utterance.mentions for n in range(start, stop)}
        cues = [x for n, x in enumerate(text.lemmas) if n not in named and x.isalpha()] * with_words
        features = [leaf.features for leaf in leaves] + [
            self._bridge(x, text, cues) for x in bridges
        ]
        features += [[(f"bridging:{kind}", 1.0)] for kind in _KINDS_OF_BRIDGE]
        counts = product(("joins", "intersections", "bridges"), range(MOST_COUNTED + 1))
        features += [[(f"rules:{count} {kind}", 1.0)] for kind, count in counts]
        kinds = len(leaves) + len(bridges)
        atoms = Atoms(len(leaves), kinds, kinds + len(_KINDS_OF_BRIDGE), len(features))
        pairs = product(("join", "bridge"), text.tags, text.tags)
        features += [[(f"pos:{rule} {first} {second}", 1.0)] for rule, first, second in pairs]
        features += [[(f"denotation:size {size}", 1.0)] for size in range(LARGEST_SIZE + 1)]
        arrays = (
            np.array(table, np.int64).reshape(-1, 6),
            members,
            np.array(signatures, np.int64).reshape(-1, 4),
        )
        pieces = Pieces(*arrays, base._types.alike, self._sizes, len(text.words))
        return Triggered(text, leaves, bridges, pieces, atoms, features)

    def _leaves(self, utterance: Utterance) -> Iterator[Leaf]:
        base, text = self._base, utterance.text
        for start, stop, entity in utterance.mentions:
            features = _similarity(
                "entity", text.words[start:stop], split(plain_name(base.name(entity)))
            )
            features.append(("similarity:entity's log degree", math.log1p(base._degree(entity))))
            yield Leaf(start, stop, ENTITY, Entity(entity), -1, features)
        for start in utterance.counting():
            yield Leaf(start, start + 2, COUNTER, None, -1, [("rules:count", 1.0)])
        for start, word in enumerate(text.words):
            for kind in (
                x for name in _QUESTION_WORDS.get(word, ()) for x in self._named.get(name, ())
            ):
                yield Leaf(
                    start,
                    start + 1,
                    UNARY,
                    base._of_type(kind),
                    kind,
                    [(f"rules:{word} {base._types.names[kind]}", 1.0)],
                )
            if not is_stop_word(word):
                for stop in range(start + 1, min(start + LONGEST_PHRASE, len(text.words)) + 1):
                    if all(tag.startswith("NN") for tag in text.tags[start:stop]):
                        yield from self._unaries(text, start, stop)
                    verb_phrase = text.tags[start].startswith("VB") and text.tags[stop - 1][:2] in (
                        "NN",
                        "RP",
                    )
                    if self._aligned and (stop == start + 1 or verb_phrase):
                        yield from self._binaries(text, start, stop)

    def _unaries(self, text: Words, start: int, stop: int) -> Iterator[Leaf]:
        """Those of the lexicon, and any type that is called by these very words."""
        base, phrase = self._base, text.content(start, stop)
        found: dict[Form, Alignment | None] = dict.fromkeys(
            map(base._of_type, self._named.get(" ".join(phrase), ()))
        )
        found |= {
            parse_form(x.predicate): x for x in self._lexicon.unaries.get(" ".join(phrase), ())
        }
        for form, entry in found.items():
            assert isinstance(form, Join)
            assert isinstance(form.argument, Entity)
            declared = base._types.schema.get(form.property)
            kind = self._type_numbers.get(declared.domain if declared else form.argument.id)
            if kind is not None:
                features = _entry(
                    "unary", phrase, self._content(base.name(form.argument.id)), str(form), entry
                )
                yield Leaf(start, stop, UNARY, form, kind, features)

    def _binaries(self, text: Words, start: int, stop: int) -> Iterator[Leaf]:
        phrase = text.content(start, stop)
        for entry in self._lexicon.binaries.get(" ".join(phrase), ()):
            if binary := self._binaries_by_name.get(entry.predicate):
                features = _entry("binary", phrase, self._name(binary), entry.predicate, entry)
                yield Leaf(start, stop, BINARY, binary, binary.result, features)

    def _bridge(self, binary: Binary, text: Words, cues: Sequence[str]) -> Named:
        name, label = self._name(binary), str(binary)
        features = [("bridging:log size", math.log(binary.size))]
        for word in text.content():
            features += _similarity("bridge", (word,), name) if word in name else []
        if binary.result in self._base._events:
            features.append((f"bridging:inject {label}", 1.0))
        return features + [(f"words:{cue} {label}", 1.0) for cue in cues]

    def _name(self, binary: Binary) -> tuple[str, ...]:
        """Its words in the direction that it is asked in, where the schema has them."""
        known = [(self._base._types.schema[name], reverse) for name, reverse in binary.steps]
        return self._content(
            " ".join(
                w for x, reverse in known for w in (x.words if reverse else x.inverse or x.words)
            )
        )

    def _content(self, words: str) -> tuple[str, ...]:
        if words not in self._lemmas:
            self._lemmas[words] = tagged([split(words)])[0].content()
        return self._lemmas[words]

    @cached_property
    def _named(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for kind, words in enumerate(self._base._types.words):
            if kind not in self._base._events:
                found.setdefault(" ".join(self._content(words)), []).append(kind)
        return found

    @cached_property
    def _type_numbers(self) -> dict[str, int]:
        return {name: n for n, name in enumerate(self._base._types.names)}

    @cached_property
    def _binaries_by_name(self) -> dict[str, Binary]:
        return {str(binary): binary for binary in self._base._binaries}

    @cached_property
    def _sizes(self) -> np.ndarray:
        return self._base._types.members.sum(0).astype(np.int64)


def _entry(
    kind: str, phrase: Sequence[str], name: Sequence[str], predicate: str, entry: Alignment | None
) -> Named:
    features = [
        *_similarity(kind, phrase, name),
        (f"lexicalised:{' '.join(phrase)} {predicate}", 1.0),
    ]
    if entry:
        sizes = zip(("phrase", "predicate", "overlap"), entry[1:4], strict=True)
        features += [(f"alignment:{kind}'s log {what}", math.log(size)) for what, size in sizes]
        features.append((f"alignment:{kind} is the best match", float(entry.best)))
    return features


def _similarity(kind: str, phrase: Sequence[str], name: Sequence[str]) -> list[tuple[str, float]]:
    tests = {
        "equal": phrase == name,
        "prefix": phrase == name[: len(phrase)],
        "suffix": phrase == name[-len(phrase) :],
        "overlap": len({*phrase} & {*name}) / max(len({*phrase, *name}), 1),
    }
    return [(f"similarity:{kind} {test}", float(value)) for test, value in tests.items() if value]
