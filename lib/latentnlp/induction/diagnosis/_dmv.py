"""The dependency model with valence (Klein and Manning 2004), over strings of tags."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from latentnlp.core import InputError, projectivize
from latentnlp.core._heads import flaw
from latentnlp.core._tokens import Sentence
from latentnlp.data import ParsedSentence
from latentnlp.induction.diagnosis._generative import (
    PUNCTUATION,
    TINY,
    Counter,
    GenerativeModel,
    Part,
    Process,
    known,
)
from latentnlp.kernels import Dependencies
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._valence_loops import GO, STOP


class GenerativeDMV(GenerativeModel[ParsedSentence]):
    """The symbols are tags, and there are no labels. An example is a `ParsedSentence`.

    A head draws arguments outwards on each side, and may stop before each. Predictions and
    samples have their tags in place of words.
    """

    _KIND = "dependency model with valence"

    @staticmethod
    def prepared(trees: Iterable[ParsedSentence], max_length: int = 20) -> list[ParsedSentence]:
        """Projective, and without punctuation. Any too long, or with two roots, is left out."""
        found = []
        for tree in trees:
            _check(tree)
            kept = [n for n, tag in enumerate(tree.tags) if tag not in PUNCTUATION]
            numbers, heads = {0: 0} | {n + 1: new for new, n in enumerate(kept, 1)}, []
            for head in (tree.heads[n] for n in kept):
                while head not in numbers:
                    head = tree.heads[head - 1]
                heads.append(numbers[head])
            if len(kept) <= max_length and heads.count(0) == 1:
                words, tags = (tuple(column[n] for n in kept) for column in tree[:2])
                found.append(ParsedSentence(words, tags, projectivize(heads)))
        return found

    def predict(self, sentences: Iterable[Sentence]) -> list[ParsedSentence]:
        texts, (roots, stops, arguments) = self._within_limit(sentences), self._weights(self.theta)
        last, rest = (0, 1), (0, 0)  # room for the unknown tag
        padded = (
            np.pad(roots, last),
            np.pad(stops, (last, rest, rest, rest), constant_values=0.5),
            np.pad(arguments, (last, rest, last), constant_values=1 / len(roots)),
        )
        batch = Dependencies(*self._symbols.encode_all(texts), len(roots) + 1)
        trees = batch.argmax(*(np.maximum(part, TINY) for part in padded)).paths
        return [
            ParsedSentence(tuple(tags), tuple(tags), tuple(heads.tolist()))
            for tags, heads in zip(texts, trees, strict=True)
        ]

    @staticmethod
    def inputs(examples: Iterable[ParsedSentence]) -> list[Sequence[str]]:
        return [example.tags for example in examples]

    @staticmethod
    def accuracy(predicted: Sequence[ParsedSentence], gold: Sequence[ParsedSentence]) -> float:
        """The words with the right head, in per cent."""
        pairs = zip(predicted, gold, strict=True)
        right = [a == b for x, y in pairs for a, b in zip(x.heads, y.heads, strict=True)]
        return 100 * sum(right) / max(len(right), 1)

    @staticmethod
    def parts(example: ParsedSentence) -> list[Part]:
        """Arcs, with the tags in the sentence's order and an arrow from the head: "DT ← NN"."""
        tags = ["ROOT", *example.tags]
        return [
            (f"{tags[head]} → {tags[n]}" if head < n else f"{tags[n]} ← {tags[head]}", (head, n))
            for n, head in enumerate(example.heads, 1)
        ]

    @staticmethod
    def _labels_of(example: ParsedSentence) -> Iterable[str]:
        return ()

    @cached_property
    def _process(self) -> Process:
        """The three arrays of `Dependencies`, one after the other."""
        size = len(self.symbols)
        tags, (half, later, choice) = np.arange(size), np.indices((2 * size, 2, 2)).reshape(3, -1)
        word = np.c_[1 + 4 * tags, 3 + 4 * tags]
        going = np.c_[1 + 4 * size + half, 2 + 2 * half]
        choosing = 1 + 4 * size + np.repeat(np.arange(2 * size), size)
        blocks = np.r_[0 * tags, 1 + 2 * half + later, choosing].astype(np.int32)
        children = word, np.where(choice[:, None] == GO, going, -1), np.tile(word, (2 * size, 1))
        lengths = np.repeat([1, 0, 1], [len(part) for part in children])
        nothing = np.empty((len(blocks), 0), np.int64)
        return Process(blocks, np.concatenate(children), lengths, nothing, nothing)

    def _derivation(self, example: ParsedSentence) -> Ints:
        _check(example)
        heads, size = tuple(example.heads), len(self.symbols)
        if heads.count(0) != 1 or projectivize(heads) != heads:
            raise InputError("a tree must have one root, and no crossing arcs: use `prepared`")
        tags = known(self._symbols, "symbol", example.tags).tolist()
        used, seen = [tags[heads.index(0)]], [[0, 0] for _ in tags]
        for word, head in enumerate(heads):
            if head:
                side = int(word >= head)
                half = 2 * tags[head - 1] + side
                used += (
                    size + 4 * half + 2 * seen[head - 1][side] + GO,
                    (9 + half) * size + tags[word],
                )
                seen[head - 1][side] = 1
        for tag, sides in zip(tags, seen, strict=True):
            used += (size + 8 * tag + 4 * side + 2 * sides[side] + STOP for side in range(2))
        return np.array(used)

    def _example(self, derivation: Ints) -> ParsedSentence:
        draws, size = iter(derivation.tolist()), len(self.symbols)

        def phrase(head: int) -> list[tuple[int, int, str]]:
            """Each word's identity, that of its head, and its tag."""
            own, tag = next(identities), self.symbols[next(draws) % size]
            left, right = list(arguments(own)), list(arguments(own))
            return [w for part in (*left[::-1], [(own, head, tag)], *right) for w in part]

        def arguments(head: int) -> Iterator[list[tuple[int, int, str]]]:
            while (next(draws) - size) % 2 == GO:
                yield phrase(head)

        identities = iter(range(1, len(derivation)))
        order, heads, tags = zip(*phrase(0), strict=True)
        places = {identity: place for place, identity in enumerate((0, *order))}
        return ParsedSentence(tags, tags, tuple(places[head] for head in heads))

    def _counter(self, tokens: Ints, offsets: Ints) -> Counter:
        batch = Dependencies(tokens, offsets, len(self.symbols))

        def add(theta: Floats, examples: Ints, counts: Floats) -> float:
            found = batch.expected_counts(*self._weights(theta), examples)
            counts += np.concatenate([part.ravel() for part in found[:3]])
            return sum(found.log_partitions.tolist())

        return add

    def _weights(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        size = len(self.symbols)
        roots, stops, arguments = np.split(theta, [size, 9 * size])
        return roots, stops.reshape(size, 2, 2, 2), arguments.reshape(size, 2, size)


def _check(tree: ParsedSentence) -> None:
    if not len(tree.words) == len(tree.tags) == len(tree.heads):
        raise InputError(f"each word needs a tag and a head, in {' '.join(tree.words)[:60]!r}")
    if found := flaw(tree.heads):
        raise InputError(found[1])
