"""What the two parsers over a knowledge base share."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._named_features import FeatureNames
from latentnlp.core._progress import progress
from latentnlp.data import Question
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.semantic_parsing.knowledge._base import KnowledgeBase
from latentnlp.semantic_parsing.knowledge._forms import Count, Form, sparql
from latentnlp.semantic_parsing.knowledge._lexicon import AlignmentLexicon
from latentnlp.semantic_parsing.knowledge._questions import Asked, Reader, as_question
from latentnlp.tagging import Tagger

LARGEST_SIZE = 3  # denotations of this size or more share a feature
_REWARDS = ("exact", "f1")


class Reading(NamedTuple):
    """A logical form for a question. `why` is its derivation as a tree, or its wording."""

    form: Form
    probability: float
    why: Any

    @property
    def sparql(self) -> str:
        return sparql(self.form)


class KnowledgeParser(ABC):
    def __init__(
        self,
        base: KnowledgeBase,
        lexicon: AlignmentLexicon | None,
        tagger: Tagger | None,
        reward: str,
        passes: int,
        seed: int,
    ) -> None:
        if reward not in _REWARDS:
            raise InputError.unknown("reward", reward, _REWARDS)
        if passes < 1:
            raise InputError("training needs at least one pass")
        self.base, self.lexicon, self.tagger = base, lexicon or AlignmentLexicon(base), tagger
        self.reward, self.passes, self.seed = reward, passes, seed
        self._reader, self._names, self._weights = Reader(base, tagger), FeatureNames(), np.zeros(0)

    def fit(self, examples: Iterable[Asked]) -> Self:
        """An example is a `Question`, or a text with the names in its answer."""
        deque(self.fit_by_pass(examples), 0)
        return self

    def fit_by_pass(self, examples: Iterable[Asked]) -> Iterator[Self]:
        """Train from zero, and yield this parser after each pass."""
        listed, random = list(map(as_question, examples)), np.random.default_rng(self.seed)
        if not listed:
            raise InputError("there are no questions to learn from")
        learn, ranker = self._learner(listed)
        for _ in progress(range(self.passes), type(self).__name__):
            for number in random.permutation(len(listed)).tolist():
                learn(number)
            self._weights = ranker.weights
            yield self

    def readings(self, question: Asked, count: int | None = None) -> list[Reading]:
        """The likeliest first. There are none if no entity or type of the KB is mentioned."""
        return self._readings(as_question(question), count)

    def predict(self, questions: Iterable[Asked]) -> list[list[str]]:
        """The names in each question's likeliest answer."""
        if isinstance(questions, str):
            raise InputError("expected a list of questions, not one string")
        best = (self.readings(question, 1) for question in questions)
        return [self.base.answer(found[0].form) if found else [] for found in best]

    def scores(self, question: Asked) -> Floats:
        """The F1 of each of `readings` against the question's answers."""
        answers = as_question(question).answers
        return np.array([self.base._f1(x.form, answers) for x in self.readings(question)])

    @property
    def weights(self) -> dict[str, float]:
        """By feature, without those that are zero."""
        return self._names.named(self._weights)

    @abstractmethod
    def _learner(self, questions: Sequence[Question]) -> tuple[Any, Any]:
        """A function that learns from a question by its number, and the ranker that it updates."""

    @abstractmethod
    def _readings(self, question: Question, count: int | None) -> list[Reading]: ...

    def _read(self, columns: Ints) -> Floats:
        """A feature that is new since training weighs nothing."""
        known, found = columns < len(self._weights), np.zeros(len(columns))
        found[known] = self._weights[columns[known]]
        return found

    def _size(self, form: Form) -> int:
        """For a count, the size of what it counts."""
        counted = form.argument if isinstance(form, Count) else form
        return min(len(self.base._denotation(counted)), LARGEST_SIZE)

    def _reward(self, form: Form, answers: Sequence[str]) -> float:
        score = self.base._f1(form, answers)
        return score if self.reward == "f1" else float(score == 1)

    def _stored(self, settings: Iterable[str]) -> tuple[dict[str, Any], dict[str, Any]]:
        names = *settings, "reward", "passes", "seed"
        metadata = {
            "settings": {name: getattr(self, name) for name in names},
            "weights": self.weights,
        }
        arrays = {"tagger": self.tagger._as_array()} if self.tagger else {}
        return metadata | {"lexicon": self.lexicon._stored()}, arrays

    @classmethod
    def _restored(cls, base: KnowledgeBase, metadata: Any, arrays: Any, **more: Any) -> Self:
        more["lexicon"] = AlignmentLexicon._restored(metadata["lexicon"])
        more["tagger"] = Tagger._from_array(arrays["tagger"]) if "tagger" in arrays else None
        parser = cls(base, **metadata["settings"], **more)
        parser._weights = parser._names.vector(metadata["weights"])
        return parser
