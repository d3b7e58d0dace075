"""The tagging pipeline of Garrette and colleagues (2012 to 2014), with a switch for each part."""

import tempfile
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from latentnlp.core import InputError
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import as_tokens
from latentnlp.kernels._arrays import Ints
from latentnlp.tagging import _hmm
from latentnlp.tagging._category_prior import CategoryPrior, category_start
from latentnlp.tagging._hmm import EM, HMM, Gibbs
from latentnlp.tagging._memm import MEMM, TrainedMEMM, fit_memm
from latentnlp.tagging._minimisation import (
    MinGreedy,
    WeightedMinimisation,
    fit_alternately,
    minimise,
)
from latentnlp.tagging._model import Model
from latentnlp.tagging._propagation import Propagation, propagate
from latentnlp.tagging._task import Dictionary, Tagged, Task, composed
from latentnlp.tagging._trace import Trace

_STARTS = ("uniform", "informed", "tagged")
_PROPAGATION, _MINIMISATION, _LEARNER, _FINAL = Propagation(), WeightedMinimisation(), EM(), MEMM()


class Tagger:
    """Learns to tag from a dictionary or a few tagged sentences, and raw text.

    The stages, in order. `None` switches one off, and the defaults are the full pipeline.

    1. `propagation` gives each raw token weighted tags, and so expands the dictionary.
    2. `minimisation` picks a few tag bigrams, and a path for each sentence.
    3. An HMM starts from those paths, or else from each token's best tag. With neither, and
       under `MinGreedy`, it takes `start`: "uniform", "informed" by the raw counts, a
       `CategoryPrior`, or the smoothed counts of the "tagged" sentences.
    4. `learner` trains the HMM on the raw text, which the HMM then tags. With `smoothing`, a second
       HMM, from the counts of those tags plus this much, tags it again.
    5. `final` learns from those tags: a `MEMM`, or "hmm" for an HMM with one-count smoothing.

    With no raw text, `final` learns from the tagged sentences alone: a plain supervised tagger.
    """

    def __init__(
        self,
        *,
        propagation: Propagation | None = _PROPAGATION,
        minimisation: WeightedMinimisation | MinGreedy | None = _MINIMISATION,
        start: str | CategoryPrior = "informed",
        learner: EM | Gibbs | None = _LEARNER,
        smoothing: float = 0.0,
        final: MEMM | str | None = _FINAL,
        seed: int = 0,
    ) -> None:
        for name, part, kinds in [
            ("propagation", propagation, (Propagation,)),
            ("minimisation", minimisation, (WeightedMinimisation, MinGreedy)),
            ("learner", learner, (EM, Gibbs)),
        ]:
            if part is not None and not isinstance(part, kinds):
                choices = ", ".join(f"{kind.__name__}()" for kind in kinds)
                raise InputError(f"{name} must be {choices} or None, not {part!r}")
        if not isinstance(start, CategoryPrior) and start not in _STARTS:
            raise InputError.unknown("start", str(start), _STARTS)
        if not isinstance(final, MEMM) and final not in ("hmm", None):
            raise InputError(f'final must be MEMM(), "hmm" or None, not {final!r}')
        if isinstance(minimisation, MinGreedy) and not isinstance(learner, EM):
            raise InputError("MinGreedy fits by EM, so the learner must be EM()")
        if smoothing < 0:
            raise InputError(f"smoothing cannot be negative, as {smoothing} is")
        self.propagation, self.minimisation, self.start = propagation, minimisation, start
        self.learner, self.smoothing, self.final, self.seed = learner, smoothing, final, seed
        self._model: Model | None = None
        self._trace: Trace | None = None

    def fit(
        self,
        raw: Iterable[Sentence] = (),
        dictionary: Dictionary | None = None,
        tagged: Tagged = (),
    ) -> Self:
        """A sentence is a list of tokens, or a string with spaces between them.

        `dictionary` maps words to their possible tags. `tagged` has (words, tags) pairs, in which
        the tag "_" means that a word was left untagged.
        """
        task = Task(raw, dictionary or {}, tagged)
        has_raw, trace = len(task.raw.tokens) > 0, Trace(task)
        if (not has_raw or self.start == "tagged") and not (task.labels >= 0).any():
            needs = 'the start "tagged" needs' if has_raw else "a dictionary needs raw text or"
            raise InputError(f"{needs} tagged sentences to learn from")
        guesses, allowed = np.empty(0, np.int64), task.allowed
        final: HMM | TrainedMEMM
        if has_raw:
            final = trace._hmm = self._learn_from_raw(task, trace)
            if self.final:
                guesses = trace._guesses = self._guesses(task, final)
        if isinstance(self.final, MEMM):
            final = fit_memm(task, guesses, self.final, self.seed)
            if self.final.per_word:  # an entry is meant to be whole; a few tagged tokens are not
                allowed = task.listed | ~task.in_dictionary.any(1, keepdims=True)
        elif self.final or not has_raw:
            final = _counted_with_tagged(task, guesses)
        self._model = Model(task.tags, task.words, task.known, allowed, final)
        self._trace = trace
        return self

    def predict(self, sentences: Iterable[Sentence]) -> list[list[str]]:
        """A tag for each token of each sentence."""
        return self._fitted().tag(as_tokens(sentences))

    def knows(self, word: str) -> bool:
        """Whether the dictionary or the tagged sentences gave this word a tag."""
        model = self._fitted()
        number = model.words.numbers.get(composed(word))
        return number is not None and bool(model.known[number])

    @property
    def tags(self) -> list[str]:
        return list(self._fitted().tags)

    @property
    def trace(self) -> Trace:
        """What each stage made of the raw text. A saved tagger does not keep it."""
        if self._trace is None:
            raise InputError("only a tagger that fit has just trained has a trace")
        return self._trace

    def save(self, path: str | PathLike[str]) -> None:
        self._fitted().save(path)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """A tagger that predicts as the saved one did. Its settings for `fit` are the defaults."""
        tagger = cls()
        tagger._model = Model.load(path)
        return tagger

    def _as_array(self) -> NDArray[np.uint8]:
        """The bytes of its file, for a model that holds a tagger."""
        with tempfile.TemporaryDirectory() as folder:
            self.save(path := Path(folder, "tagger.npz"))
            return np.frombuffer(path.read_bytes(), np.uint8)

    @classmethod
    def _from_array(cls, stored: NDArray[np.uint8]) -> Self:
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "tagger.npz")).write_bytes(stored.tobytes())
            return cls.load(path)

    def _learn_from_raw(self, task: Task, trace: Trace) -> HMM:
        paths = None
        if self.propagation:
            weights = trace._weights = propagate(task, self.propagation)
            expanded, (tokens, tags) = task.listed.copy(), weights.nonzero()
            expanded[task.raw.tokens[tokens], tags] = True
            task = task.with_dictionary(expanded)
            paths = None if self.minimisation else weights.toarray().argmax(1)
        if self.minimisation:
            if not self.propagation:
                weights = csr_array(task.allowed)[task.raw.tokens].astype(np.float64)
            minimised = trace._minimised = minimise(task, weights, self.minimisation, self.seed)
            paths = minimised.paths

        if isinstance(self.minimisation, MinGreedy) and isinstance(self.learner, EM):
            hmm, trace.log_likelihoods = fit_alternately(
                task, minimised, self.minimisation, self._start, self.learner
            )
            return hmm
        hmm = self._start(task) if paths is None else _counted_with_tagged(task, paths)
        if self.learner:
            hmm, trace.log_likelihoods = _hmm.train(task, hmm, self.learner, self.seed)
        return hmm

    def _start(self, task: Task) -> HMM:
        if isinstance(self.start, CategoryPrior):
            return category_start(task, self.start)
        if self.start == "tagged":
            return _hmm.supervised(task, task.tagged, task.labels)
        return _hmm.uniform_start(task) if self.start == "uniform" else _hmm.informed_start(task)

    def _guesses(self, task: Task, hmm: HMM) -> Ints:
        tags = hmm.tag(task.raw)
        if not self.smoothing:
            return tags
        smoothed = _hmm.add_smoothed(task, task.raw, tags, hmm.emissions > 0, self.smoothing)
        return smoothed.tag(task.raw)

    def _fitted(self) -> Model:
        if self._model is None:
            raise InputError("the tagger is not trained: call fit first")
        return self._model


def _counted_with_tagged(task: Task, guesses: Ints) -> HMM:
    text, labels = task.raw.then(task.tagged), np.append(guesses, task.labels)
    return _hmm.supervised(task, text, labels)
