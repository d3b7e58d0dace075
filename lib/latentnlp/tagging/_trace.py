"""What each stage of the tagging pipeline made of the raw text."""

from itertools import pairwise
from typing import TYPE_CHECKING, TypeVar

from scipy.sparse import csr_array

from latentnlp.core import InputError
from latentnlp.data import TaggedSentence
from latentnlp.kernels._arrays import Ints
from latentnlp.tagging._hmm import HMM
from latentnlp.tagging._minimisation import Minimised
from latentnlp.tagging._task import Task

if TYPE_CHECKING:
    from pandas import DataFrame

_Value = TypeVar("_Value")

BOUNDARY = "<b>"


class Trace:
    """A trained tagger's `trace`. The edge of a sentence is the tag `<b>`.

    `log_likelihoods` has the raw text's, before each pass of the last EM.
    """

    def __init__(self, task: Task) -> None:
        self._task, self._names = task, [*task.tags, BOUNDARY]
        self._weights: csr_array | None = None
        self._minimised: Minimised | None = None
        self._hmm: HMM | None = None
        self._guesses: Ints | None = None
        self.log_likelihoods: list[float] = []

    @property
    def propagated(self) -> list[list[dict[str, float]]]:
        """For each token of each sentence, its tags and their weights after propagation."""
        weights = _made(self._weights, "propagation")
        tags, shares = [self._names[tag] for tag in weights.indices], weights.data.tolist()
        tokens = [
            dict(zip(tags[a:b], shares[a:b], strict=True)) for a, b in pairwise(weights.indptr)
        ]
        return [tokens[start:end] for start, end in pairwise(self._task.raw.offsets)]

    @property
    def bigrams(self) -> list[tuple[str, str]]:
        """The tag bigrams, in the order that minimisation chose them."""
        chosen = _made(self._minimised, "minimisation").bigrams
        return [(self._names[first], self._names[second]) for first, second in chosen]

    @property
    def paths(self) -> list[TaggedSentence]:
        """Each sentence, with the first path that those bigrams gave it."""
        return self._sentences(_made(self._minimised, "minimisation").paths)

    @property
    def transitions(self) -> "DataFrame":
        """Of the trained HMM: from the row's tag to the column's."""
        from pandas import DataFrame

        return DataFrame(_made(self._hmm, "HMM").transitions, self._names, self._names)

    @property
    def emissions(self) -> "DataFrame":
        """Of the trained HMM: the probability of the row's word, given the column's tag."""
        from pandas import DataFrame

        return DataFrame(_made(self._hmm, "HMM").emissions, self._task.words.words, self._task.tags)

    @property
    def auto_tagged(self) -> list[TaggedSentence]:
        """The raw text as the HMM tagged it, for the final model to learn from."""
        return self._sentences(_made(self._guesses, "final model"))

    def _sentences(self, labels: Ints) -> list[TaggedSentence]:
        text = self._task.raw
        words, tags = (
            text.named(text.tokens, self._task.words.words),
            text.named(labels, self._names),
        )
        return list(map(TaggedSentence, words, tags))


def _made(value: _Value | None, stage: str) -> _Value:
    if value is None:
        raise InputError(f"no {stage} was run on raw text")
    return value
