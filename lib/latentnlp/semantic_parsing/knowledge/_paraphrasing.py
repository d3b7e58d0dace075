"""The parser of Berant and Liang (2014): the best form has a wording like the question."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import product
from os import PathLike
from typing import Any, NamedTuple, Self

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._named_features import Named, Rows
from latentnlp.core._saving import open_model, save_model
from latentnlp.data import Question, WordKnowledge
from latentnlp.data._knowledge import check_same_knowledge
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.learn import AdaGradRanker, latent_shares
from latentnlp.learn._adagrad import softmax
from latentnlp.semantic_parsing.knowledge import _paraphrases
from latentnlp.semantic_parsing.knowledge._base import KnowledgeBase
from latentnlp.semantic_parsing.knowledge._forms import Count, Form
from latentnlp.semantic_parsing.knowledge._lexicon import AlignmentLexicon
from latentnlp.semantic_parsing.knowledge._paraphrases import (
    Associations,
    content_words,
    mean_vectors,
)
from latentnlp.semantic_parsing.knowledge._parser import KnowledgeParser, Reading
from latentnlp.semantic_parsing.knowledge._questions import Asked, Words, as_question
from latentnlp.semantic_parsing.knowledge._wordings import Candidate, Generator
from latentnlp.tagging import Tagger

_KIND = "paraphrase parser"
_SETTINGS = ("features", "matrix", "simple", "l1", "rate", "beam")
_BASELINES = {
    "jaccard": _paraphrases.jaccard,
    "edit": _paraphrases.edit,
    "overlaps": _paraphrases.overlaps,
}
_FEATURES = ("association", "vectors", *_BASELINES)
_MATRICES = ("full", "diagonal", "identity")
_REMEMBERED = 5000  # questions


class _Pairs(NamedTuple):
    """A question's forms with their wordings. `rows` and `vectors` are filled when first wanted."""

    question: Words
    forms: list[Form]
    owners: Ints  # each wording's form
    wordings: list[Words]
    rows: dict[str, Rows]
    vectors: list[Floats]


class ParaphraseParser(KnowledgeParser):
    """Lists the forms around each entity, words them, and learns which wordings mean the question.

    - `table`: phrases that paraphrase each other, from `paraphrase_table`.
    - `knowledge`: word vectors, synonyms and derivations, such as `data.word_knowledge()`.
    - `features`, besides those of the form: "association", "vectors", or the baselines "jaccard",
      "edit" and "overlaps". `matrix` is the vector model's: "full", "diagonal" or "identity".
    - `simple`: word a form by setting its descriptions side by side.
    - `l1`: the penalty in the objective. `beam`: how many wordings share the probability.

    `lexicon`, `tagger` and `reward` are as for `BridgingParser`.
    """

    def __init__(
        self,
        base: KnowledgeBase,
        lexicon: AlignmentLexicon | None = None,
        tagger: Tagger | None = None,
        table: Mapping[str, Collection[str]] | None = None,
        knowledge: WordKnowledge | None = None,
        *,
        features: Iterable[str] = ("association", "vectors"),
        matrix: str = "full",
        simple: bool = False,
        l1: float = 0.1,
        beam: int = 2000,
        reward: str = "f1",
        rate: float = 0.1,
        passes: int = 4,
        seed: int = 0,
    ) -> None:
        super().__init__(base, lexicon, tagger, reward, passes, seed)
        self.features = list(features)
        for kind, names, valid in (
            ("feature", self.features, _FEATURES),
            ("matrix", [matrix], _MATRICES),
        ):
            if unknown := [name for name in names if name not in valid]:
                raise InputError.unknown(kind, unknown[0], valid)
        if beam < 1:
            raise InputError("the beam must be at least 1")
        self.table, self.knowledge = table or {}, knowledge or WordKnowledge()
        self.matrix, self.simple, self.l1, self.beam, self.rate = matrix, simple, l1, beam, rate
        self._generator = Generator(base, self.lexicon, simple)
        self._known: dict[Any, _Pairs] = {}
        self._cells = np.zeros(0, np.int64)

    def variant(self, **settings: Any) -> Self:
        """An untrained parser with other settings. The two share their work on each question."""
        own = {name: getattr(self, name) for name in (*_SETTINGS, "reward", "passes", "seed")}
        other = type(self)(
            self.base, self.lexicon, self.tagger, self.table, self.knowledge, **own | settings
        )
        other._names, other._known = self._names, self._known
        return other

    def links(self, question: Asked, wording: str) -> list[tuple[range, range, float]]:
        """The associations between a question and the `why` of one of its readings, with scores."""
        pairs, weights = self._pairs(as_question(question)), self.weights
        found = Associations(pairs.question, self.table, self.knowledge).links(
            _find(pairs, wording)
        )
        return [
            (range(*i), range(*j), sum(weights.get(name, 0.0) for name, _ in own))
            for i, j, own in found
        ]

    def similarities(self, question: Asked, wording: str) -> tuple[list[str], list[str], Floats]:
        """The content words of each, and the vector model's score for every pair of them."""
        pairs = self._pairs(as_question(question))
        words = content_words(pairs.question), content_words(_find(pairs, wording))
        ours, theirs = (_paraphrases.word_vectors(own, self.knowledge) for own in words)
        return *words, ours @ self._square(
            self._read(self._vector_columns()), ours.shape[1]
        ) @ theirs.T

    def save(self, path: str | PathLike[str]) -> None:
        """Everything but the knowledge base and the word knowledge."""
        metadata, arrays = self._stored(_SETTINGS)
        table = {phrase: sorted(others) for phrase, others in self.table.items()}
        save_model(
            path, _KIND, metadata | {"table": table, "knowledge": self.knowledge.name}, arrays
        )

    @classmethod
    def load(
        cls, path: str | PathLike[str], base: KnowledgeBase, knowledge: WordKnowledge | None = None
    ) -> Self:
        with open_model(path, _KIND) as (metadata, arrays):
            check_same_knowledge(path, metadata["knowledge"], knowledge or WordKnowledge())
            return cls._restored(
                base, metadata, arrays, table=metadata["table"], knowledge=knowledge
            )

    def _learner(
        self, questions: Sequence[Question]
    ) -> tuple[Callable[[int], None], AdaGradRanker]:
        examples, ranker = (
            list(map(self._pairs, questions)),
            AdaGradRanker(self.rate, self.l1 / len(questions)),
        )
        rewards = [
            np.array([self._reward(form, question.answers) for form in pairs.forms])[pairs.owners]
            for question, pairs in zip(questions, examples, strict=True)
        ]

        def learn(number: int) -> None:
            if rewards[number].any():
                ranker.climb(*self._gradient(examples[number], rewards[number], ranker.read))

        return learn, ranker

    def _gradient(
        self, pairs: _Pairs, rewards: Floats, read: Callable[[Ints], Floats]
    ) -> tuple[Ints, Floats]:
        scores, kept = self._scored(pairs, read)
        shares, rows = np.zeros(len(scores)), self._rows(pairs)
        shares[kept] = latent_shares(scores[kept], rewards[kept])
        columns, parts = [x.columns for x in rows], [shares @ x.matrix for x in rows]
        if "vectors" in self.features:
            ours, theirs = pairs.vectors[0], shares @ pairs.vectors[1]
            shapes = {
                "full": np.outer(ours, theirs),
                "diagonal": ours * theirs,
                "identity": ours @ theirs,
            }
            columns.append(self._vector_columns())
            parts.append(np.ravel(shapes[self.matrix]))
        return np.concatenate(columns), np.concatenate(parts)

    def _scored(self, pairs: _Pairs, read: Callable[[Ints], Floats]) -> tuple[Floats, Ints]:
        """Every wording's score, and those on the beam, best first."""
        scores = np.sum([matrix @ read(columns) for columns, matrix in self._rows(pairs)], 0)
        if "vectors" in self.features:
            if not pairs.vectors:
                found = mean_vectors([pairs.question, *pairs.wordings], self.knowledge)
                pairs.vectors.extend([found[0], found[1:]])
            ours, theirs = pairs.vectors
            scores = scores + theirs @ (
                ours @ self._square(read(self._vector_columns()), len(ours))
            )
        return scores, np.argsort(-scores.round(9), kind="stable")[: self.beam]

    def _readings(self, question: Question, count: int | None) -> list[Reading]:
        pairs = self._pairs(question)
        scores, kept = self._scored(pairs, self._read)
        return [
            Reading(pairs.forms[pairs.owners[n]], chance, " ".join(pairs.wordings[n].words))
            for n, chance in zip(kept[:count], softmax(scores[kept]).tolist(), strict=False)
        ]

    def _pairs(self, question: Question) -> _Pairs:
        key = question.text, question.mentions, self.simple
        if key not in self._known:
            if len(self._known) >= _REMEMBERED:
                self._known.clear()
            utterance = self._reader.read(question)
            candidates, text = self._generator.candidates(utterance), utterance.text
            worded = list(map(self._generator.wordings, candidates))
            owners = np.arange(len(worded)).repeat(list(map(len, worded)))
            columns, matrix = self._names.rows([self._of_form(text, x) for x in candidates])
            wordings, rows = (
                [x for own in worded for x in own],
                {"form": Rows(columns, matrix[owners])},
            )
            self._known[key] = _Pairs(
                text, [x.form for x in candidates], owners, wordings, rows, []
            )
        return self._known[key]

    def _rows(self, pairs: _Pairs) -> list[Rows]:
        groups = [name for name in ("form", *self.features) if name != "vectors"]
        for name in groups:
            if name == "association" and name not in pairs.rows:
                features = Associations(pairs.question, self.table, self.knowledge).features
                pairs.rows[name] = self._names.rows(list(map(features, pairs.wordings)))
            elif name not in pairs.rows:
                pairs.rows[name] = self._names.rows(
                    [_BASELINES[name](pairs.question, x) for x in pairs.wordings]
                )
        return [pairs.rows[name] for name in groups]

    def _of_form(self, question: Words, candidate: Candidate) -> Named:
        base, binary = self.base, candidate.binary
        kind = (
            "a number" if isinstance(candidate.form, Count) else base._types.names[candidate.type]
        )
        names = [f"size {self._size(candidate.form)}", str(binary), f"{question.words[0]} {kind}"]
        names += [str(candidate.modifier[0])] if candidate.modifier else []
        sizes = {"predicate": binary.size, "entity": base._degree(candidate.entity)}
        popularity = [(f"form:{name}'s log size", math.log1p(size)) for name, size in sizes.items()]
        return [(f"form:{name}", 1.0) for name in names] + popularity

    def _vector_columns(self) -> Ints:
        if not len(self._cells):
            axes = [range(self.knowledge.vectors([]).shape[1])] * (2 - _MATRICES.index(self.matrix))
            self._cells = self._names.columns(f"vectors:{cell}" for cell in product(*axes))
        return self._cells

    def _square(self, weights: Floats, size: int) -> Floats:
        return weights.reshape(size, size) if self.matrix == "full" else np.eye(size) * weights


def _find(pairs: _Pairs, wording: str) -> Words:
    known = {" ".join(x.words): x for x in pairs.wordings}
    if wording not in known:
        raise InputError.unknown("wording", wording, known)
    return known[wording]
