"""All that a translator takes from its parallel text before it learns any weight."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import Vocabulary, as_tokens, numbered
from latentnlp.kernels._arrays import Floats, Indices, Ints, Keys
from latentnlp.kernels._hashing import distinct, positions
from latentnlp.learn._kneser_ney import KneserNey
from latentnlp.translation.alignment._aligner import Aligner, Pairs
from latentnlp.translation.alignment._symmetrize import Link
from latentnlp.translation.phrases._extraction import (
    constellation_text,
    extract,
    flat_links,
    span_keys,
)
from latentnlp.translation.phrases._table import Table, build_table, commonest

LONGEST_SENTENCE = 1000
_NO_TAG = "?"


class PhraseEntry(NamedTuple):
    target: str
    occurrences: int
    score: float
    constellation: str


class Source(NamedTuple):
    """A sentence as the decoder takes it. Spans are (start, length - 1)."""

    phrases: Indices  # each span's place among the table's source phrases, or -1
    shapes: Keys  # each span's tags
    copies: Ints  # each token as a target word, for when it has no translation


class Phrasebook:
    """A phrase table, a trigram model of the target language, and a tag for each word.

    - `pairs`: (source, target) sentences, as tokens or as strings with spaces between them.
    - `links`: each pair's word links. By default they are `Aligner`'s, by grow-diag-final-and.
    - `tags`: a tag for target words, which the `pos` and `swap` features need. A source word takes
      the tag that it is most often linked to.
    - `longest`: the most words on either side of a phrase pair, up to 7.
    - `choices`: how many translations of a phrase to keep, commonest first.
    """

    def __init__(
        self,
        pairs: Pairs,
        links: Sequence[Sequence[Link]] | None = None,
        tags: Mapping[str, str] | None = None,
        *,
        longest: int = 4,
        choices: int = 10,
    ) -> None:
        if choices < 1:
            raise InputError("a phrase needs at least one choice")
        pairs = list(pairs)
        if links is None:
            links = Aligner().fit_predict(pairs, "grow-diag-final-and")
        sides = [numbered(as_tokens(pair[side] for pair in pairs)) for side in range(2)]
        (sources, first, first_offsets), (targets, second, second_offsets) = sides
        flat, bounds = flat_links(links, first_offsets, second_offsets)
        found = extract(flat, bounds, first_offsets, second_offsets, longest)
        if not len(found.spans):
            raise InputError("the links leave no phrase pair to learn from")
        self._words = Vocabulary(sources), Vocabulary(targets)
        self._tag_names = Vocabulary([_NO_TAG, *sorted(set((tags or {}).values()))])
        given = self._tag_names.encode((tags or {}).get(word, _NO_TAG) for word in targets)
        linked, met = first[flat[:, 0]], given[second[flat[:, 1]]]
        votes, projected = commonest(linked, met), np.zeros(len(sources) + 1, np.int64)
        projected[linked[votes]] = met[votes]
        # After the target words come the start, the end and the unknown word.
        self._tags = (
            projected,
            np.append(given, [len(self._tag_names), len(self._tag_names) + 1, 0]),
        )
        shapes = projected[first], given[second]
        self._table = build_table((first, second), shapes, flat, found, longest, choices)
        self._model = KneserNey.of(second, second_offsets, len(targets))

    def __len__(self) -> int:
        """The number of phrase pairs."""
        return len(self._table.scores)

    def entries(self, phrase: Sentence) -> list[PhraseEntry]:
        """A source phrase's translations, commonest first."""
        tokens, table = as_tokens([phrase])[0], self._table
        if not 0 < len(tokens) <= table.words.shape[1]:
            return []
        row = self._source(tokens, {}).phrases[0, len(tokens) - 1]
        return [
            PhraseEntry(
                " ".join(self._words[1].words[word] for word in table.words[n] if word >= 0),
                int(table.counts[n]),
                float(table.scores[n]),
                constellation_text(int(table.patterns[table.constellations[n]])),
            )
            for n in (range(*table.offsets[row : row + 2]) if row >= 0 else ())
        ]

    def log_probabilities(self, sentence: Sentence) -> Floats:
        """The language model's log probability of each target word in turn, and of the end."""
        return self._model.log_probabilities(self._target(as_tokens([sentence])[0], {}))

    def tag(self, word: str) -> str:
        """A source word's tag."""
        return self._tag_names.words[self._tags[0][self._words[0].encode([word])[0]]]

    def _target(self, tokens: Sequence[str], unknown: dict[str, int]) -> Ints:
        """Unknown words are numbered in `unknown`, so that a copied one can match a reference."""
        known, first = self._words[1].numbers, self._model.size + 2
        found = (
            known[x] if x in known else unknown.setdefault(x, first + len(unknown)) for x in tokens
        )
        return np.fromiter(found, np.int64, len(tokens))

    def _source(self, tokens: Sequence[str], unknown: dict[str, int]) -> Source:
        size, table = len(tokens), self._table
        if size > LONGEST_SENTENCE:
            raise InputError(f"a sentence has {size:,} words; the most is {LONGEST_SENTENCE:,}")
        words, shape = self._words[0].encode(tokens), (size, table.words.shape[1])
        starts, lengths = np.indices(shape, np.int32).reshape(2, -1)
        inside = starts + lengths < size
        lengths = np.where(inside, lengths + 1, 0)  # no phrase is empty, so these are not found
        phrases = positions(span_keys(words, starts, lengths), table.slots, table.keys)
        shapes = span_keys(self._tags[0][words], starts, lengths)
        return Source(phrases.reshape(shape), shapes.reshape(shape), self._target(tokens, unknown))

    def _stored(self) -> tuple[dict[str, Any], dict[str, Any]]:
        model = self._model
        metadata = {"words": [side.words for side in self._words], "tags": self._tag_names.words}
        arrays = {name: x for name, x in self._table._asdict().items() if name != "slots"}
        arrays |= {"ngrams": model.keys, "chances": model.chances, "backoffs": model.backoffs}
        arrays |= {"source_tags": self._tags[0], "target_tags": self._tags[1]}
        return metadata | {"unknown": model.unknown}, arrays

    @classmethod
    def _restored(cls, metadata: Mapping[str, Any], arrays: dict[str, Any]) -> Self:
        book = cls.__new__(cls)
        sources, targets = book._words = tuple(map(Vocabulary, metadata["words"]))  # type: ignore[assignment]
        book._tag_names = Vocabulary(metadata["tags"])
        book._tags = arrays["source_tags"], arrays["target_tags"]
        table = book._table = Table(
            *distinct(arrays["keys"]), *(arrays[x] for x in Table._fields[2:])
        )
        ngrams = *distinct(arrays["ngrams"]), arrays["chances"], arrays["backoffs"]
        model = book._model = KneserNey(*ngrams, len(targets), 3, float(metadata["unknown"]))
        columns = table.words, table.scores, table.counts, table.shapes, table.constellations
        if not (
            {len(column) for column in columns} == {table.offsets[-1]}
            and len(table.offsets) == len(table.keys) + 1
            and (np.diff(table.offsets, prepend=0) >= 0).all()
            and table.words[:, 0].min() >= 0
            and table.words.max() < len(targets)
            and min(table.shapes.min(), table.constellations.min()) >= 0
            and table.constellations.max() < len(table.patterns)
            and len(model.keys) == len(model.chances) == len(model.backoffs)
            and tuple(map(len, book._tags)) == (len(sources) + 1, len(targets) + 3)
        ):
            raise ValueError("the arrays disagree")
        return book
