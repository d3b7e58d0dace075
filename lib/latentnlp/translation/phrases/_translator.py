"""The phrase-based translator of Liang, Bouchard-Côté, Klein and Taskar (2006)."""

from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from typing import NamedTuple, Self

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._saving import open_model, save_model
from latentnlp.core._threads import core_count, in_order
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import as_tokens
from latentnlp.kernels._arrays import Floats
from latentnlp.learn import Perceptron, run_solver
from latentnlp.metrics import bleu, bleu_counts
from latentnlp.translation.alignment._aligner import Pairs
from latentnlp.translation.phrases._book import Phrasebook
from latentnlp.translation.phrases._decoder import DENSE, Layout, Model, decode
from latentnlp.translation.phrases._extraction import constellation_text
from latentnlp.translation.phrases._training import (
    EVERY_STATE,
    START,
    Example,
    LatentTargets,
    mert_rounds,
)

_KIND = "phrase-based translator"
_SETTINGS = (
    "features",
    "update",
    "swaps",
    "passes",
    "beam",
    "n_best",
    "seed",
)
_FEATURES = ("lex", "pos", "const", "swap", "length")
_UPDATES = ("local", "bold", "hybrid", "mert")
_DENSE_NAMES = (
    "translation",
    "copied words",
    "language model",
    "unknown words",
    "length",
    "distortion",
)
_MOST_HASH_BITS = 22
_SENTENCES_AT_ONCE = 64


class Translation(NamedTuple):
    """`phrases` are in the order of the output: the source positions of each, and its words."""

    words: tuple[str, ...]
    phrases: tuple[tuple[range, tuple[str, ...]], ...]
    score: float


class Translator:
    """Translates by a phrasebook. Until it is fitted, that book's two scores count equally.

    - `features`, besides those scores: "lex" (phrase pairs and n-grams), "pos" (the same of their
      tags), "const" (the links within a pair), "swap" (the tags of swapped phrases, and their
      length), and "length" (of the output).
    - `update`: the perceptron moves towards the reference ("bold"), the nearest thing to it among
      the `n_best` ("local"), or the first of those that it can ("hybrid"). "mert" ignores
      `features`, and tunes the two scores, length and distortion for BLEU.
    - `swaps`: whether two neighbouring phrases may change places.
    """

    def __init__(
        self,
        book: Phrasebook,
        features: Iterable[str] = ("lex", "length"),
        *,
        update: str = "local",
        swaps: bool = False,
        passes: int = 10,
        beam: int = 10,
        n_best: int = 100,
        seed: int = 0,
    ) -> None:
        self.features = [features] if isinstance(features, str) else list(features)
        for kind, names, valid in (
            ("feature", self.features, _FEATURES),
            ("update", [update], _UPDATES),
        ):
            if unknown := [name for name in names if name not in valid]:
                raise InputError.unknown(kind, unknown[0], valid)
        if min(passes, beam, n_best) < 1:
            raise InputError("passes, beam and n_best must be positive")
        if "pos" in self.features and len(book._tag_names) == 1:
            raise InputError("the pos features need a Phrasebook that was given tags")
        self.book, self.update, self.swaps, self.passes = book, update, swaps, passes
        self.beam, self.n_best, self.seed = beam, n_best, seed
        self.dev_scores: list[float] = []
        table = book._table
        sizes = DENSE, len(book), table.shapes.max() + 1, len(table.patterns), len(book._tags[1])
        bits = min((16 * len(book)).bit_length(), _MOST_HASH_BITS)
        self._layout = Layout(*np.cumsum(sizes).tolist(), 2**bits - 1)  # type: ignore[call-arg]
        self._weights = np.zeros(self._layout.hashed + 2**bits)
        self._weights[:DENSE] = START

    def fit(self, pairs: Pairs, dev: Pairs | None = None) -> Self:
        """With `dev`, keep the pass whose BLEU is highest there. `dev_scores` lists them all."""
        held_out, kept, self.dev_scores = list(dev or ()), self._weights, []
        for _ in self.fit_by_pass(pairs):
            if held_out:
                found = self.predict((source for source, _ in held_out), threads=1)
                counts = bleu_counts(found, as_tokens(target for _, target in held_out))
                self.dev_scores.append(bleu(*counts.sum(0)))
            if not held_out or self.dev_scores[-1] > max(self.dev_scores[:-1], default=-1):
                kept = self._weights
        self._weights = kept
        return self

    def fit_by_pass(self, pairs: Pairs) -> Iterator[Self]:
        """Train from the start, and yield this translator after each pass."""
        examples = [self._example(*as_tokens(pair)) for pair in pairs if all(as_tokens(pair))]
        if not examples:
            raise InputError("there is no pair with words on both sides to learn from")
        search = self.beam, self.n_best
        if self.update == "mert":
            for dense in mert_rounds(self._model(), examples, *search, self.passes, self.seed):
                self._weights = np.append(dense, np.zeros(len(self._weights) - DENSE))
                yield self
            return
        learned = [True] * 4 + ["length" in self.features, "swap" in self.features]
        problem = LatentTargets(self._model(), examples, self.update, *search, np.array(learned))
        for state in run_solver(problem, Perceptron(), self.passes, self.seed):
            self._weights = state.weights
            self._weights[:DENSE] += START
            yield self

    def predict(
        self, sentences: Iterable[Sentence], threads: int | None = None
    ) -> list[tuple[str, ...]]:
        """Each sentence's best translation. A word that has none is copied."""
        texts, model = as_tokens(sentences), self._model()

        def translate(start: int) -> list[tuple[str, ...]]:
            own = texts[start : start + _SENTENCES_AT_ONCE]
            return [self._search(model, text, None, 1)[0].words for text in own]

        parts = in_order(
            translate, range(0, len(texts), _SENTENCES_AT_ONCE), threads or core_count()
        )
        return [words for part in parts for words in part]

    def derivations(
        self, sentence: Sentence, count: int = 1, reference: Sentence | None = None
    ) -> list[Translation]:
        """The best derivations, several of which may have the same words.

        With a `reference`, only those that yield it, found exactly. There may be none.
        """
        if count < 1:
            raise InputError("count must be at least 1")
        wanted = None if reference is None else as_tokens([reference])[0]
        return self._search(self._model(), as_tokens([sentence])[0], wanted, count)

    def weights(self, kind: str = "blanket") -> dict[str, float]:
        """The "blanket" weights, those of single target "words", or those of "constellations"."""
        names = {
            "blanket": (0, _DENSE_NAMES),
            "words": (self._layout.words, self.book._words[1].words),
            "constellations": (
                self._layout.constellations,
                map(constellation_text, self.book._table.patterns.tolist()),
            ),
        }
        if kind not in names:
            raise InputError.unknown("kind of weight", kind, names)
        first, own = names[kind]
        return {name: float(self._weights[n]) for n, name in enumerate(own, first)}

    @property
    def size(self) -> int:
        """How many weights are not zero."""
        return int(np.count_nonzero(self._weights))

    def save(self, path: str | PathLike[str]) -> None:
        """The phrasebook is saved too."""
        metadata, arrays = self.book._stored()
        metadata["settings"] = {name: getattr(self, name) for name in _SETTINGS}
        save_model(path, _KIND, metadata, arrays | {"weights": self._weights})

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        with open_model(path, _KIND) as (metadata, arrays):
            translator = cls(Phrasebook._restored(metadata, arrays), **metadata["settings"])
            weights: Floats = arrays["weights"]
            translator._weights = weights.astype(float).reshape(len(translator._weights))
        return translator

    def _model(self) -> Model:
        uses = np.array([x in self.features and self.update != "mert" for x in _FEATURES[:4]])
        book = self.book
        return Model(book._table, book._model, book._tags[1], self._layout, uses, bool(self.swaps))

    def _example(self, source: Sequence[str], target: Sequence[str]) -> Example:
        unknown: dict[str, int] = {}
        return Example(self.book._source(source, unknown), self.book._target(target, unknown))

    def _search(
        self, model: Model, tokens: Sequence[str], reference: Sequence[str] | None, count: int
    ) -> list[Translation]:
        forced, known = reference is not None, self.book._words[1].words
        source, wanted = self._example(tokens, reference or ())
        beam, weights = EVERY_STATE if forced else self.beam, self._weights
        scores, steps, _ = decode(
            model, weights[:DENSE], weights, source, beam, count, wanted, forced
        )

        def words(start: int, entry: int) -> tuple[str, ...]:
            if entry < 0:
                return (tokens[start],)
            return tuple(known[word] for word in model.table.words[entry].tolist() if word >= 0)

        found = []
        for score, own in zip(scores.tolist(), steps.tolist(), strict=True):
            phrases = tuple(
                (range(start, stop), words(start, entry))
                for start, stop, entry in own
                if start >= 0
            )
            found.append(Translation(tuple(word for _, x in phrases for word in x), phrases, score))
        return found
