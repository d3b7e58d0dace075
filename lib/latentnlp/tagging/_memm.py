"""A maximum-entropy Markov model: a softmax over nearby words and the two tags before."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from latentnlp.core import InputError
from latentnlp.core._ragged import offsets_of
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.kernels._arrays import Bools, Floats, Indices, Ints
from latentnlp.kernels._jit import compiled
from latentnlp.learn import fit_softmax
from latentnlp.tagging._features import TEMPLATES, VIEWS, column, viewed
from latentnlp.tagging._task import Task, Text

_FEWEST_EXAMPLES = 1500


@dataclass(frozen=True)
class MEMM:
    """The last model of the pipeline, which can tag words that it has never met.

    It learns from the tagged sentences, and from the raw text as the HMM has tagged it.

    - `per_word`: of the raw text, use only the words that somebody has tagged, and at most so many
      tokens of each. The HMM's guesses for other words are too often wrong, and new words resemble
      rare words more than common ones. Other tokens only make the examples up to 1,500. `None`
      uses every token, as the papers do, and holds each word of the tagged sentences to the
      tags that it has there.
    - `cutoff`: drop the features that occur less often.
    """

    per_word: int | None = 3
    cutoff: int = 1
    l2: float = 0.3
    epochs: int = 5
    beam: int = 3

    def __post_init__(self) -> None:
        sizes = self.cutoff, self.epochs, self.beam, 1 if self.per_word is None else self.per_word
        if min(sizes) < 1 or self.l2 < 0:
            raise InputError("the MEMM's counts must be at least 1, and l2 cannot be negative")


class TrainedMEMM(NamedTuple):
    """`rows` holds the row of `weights` for every value of every feature, or -1 for none.

    It has a stretch for each template: the view's values, any other value, and "outside the
    sentence". Then come the tag before, and the two tags before; the boundary is the last tag.
    """

    templates: list[tuple[str, int]]
    values: dict[str, Vocabulary]
    rows: Ints
    weights: Floats
    beam: int

    def tag(self, words: Sequence[str], text: Text, allowed: Bools) -> Ints:
        """`allowed` is (words, tags)."""
        side = self.weights.shape[1] + 1
        table = np.empty((len(text.tokens), len(self.templates)), np.int32)
        for place, found in enumerate(_columns(self.templates, self.values, words, text)):
            table[:, place] = self.rows[found]
        history = self.rows[-side * (side + 1) :]
        return _beam_search(*text, table, history, self.weights, allowed, self.beam)

    def check(self, tags: int) -> None:
        """For a model from a file, since the search checks no bounds."""
        size = sum(len(self.values[view]) + 2 for view, _ in self.templates)
        if (
            not self.values.keys() <= VIEWS.keys()
            or self.rows.shape != (size + (tags + 1) * (tags + 2),)
            or self.weights.shape[1:] != (tags,)
            or self.rows.max() >= len(self.weights)
            or not np.isfinite(self.weights).all()
            or self.beam < 1
        ):
            raise ValueError("the parts of the MEMM disagree")


def fit_memm(task: Task, guesses: Ints, settings: MEMM, seed: int) -> TrainedMEMM:
    """Learn from the raw text with these tags, and from the tagged sentences."""
    values = {view: Vocabulary(viewed(task.words.words, view)) for view in VIEWS}
    size = sum(len(values[view]) + 2 for view, _ in TEMPLATES)
    size += (len(task.tags) + 1) * (len(task.tags) + 2)
    text, labels = task.raw.then(task.tagged), np.append(guesses, task.labels)
    used = labels >= 0
    if settings.per_word:
        used[: len(guesses)] = _reliable_tokens(task, settings.per_word, seed)
    table, labels = _features(task, values, text, labels, used), labels[used]

    if settings.per_word:  # a dictionary word that no text has still shows how its tags look
        words, tags = np.nonzero(task.in_dictionary)
        absent = ~np.isin(words, text.tokens)
        alone, tags = Text(words[absent], np.arange(absent.sum() + 1)), tags[absent]
        entries = _features(task, values, alone, tags, tags >= 0)
        entries[:, [by != 0 for _, by in TEMPLATES] + [True, True]] = -1
        table, labels = np.vstack([table, entries]), np.append(labels, tags)

    counts = np.sum([np.bincount(place + 1, minlength=size + 1) for place in table.T], axis=0)
    kept = np.append(
        counts[1:] >= settings.cutoff, False
    )  # the last place stands for the feature -1
    rows, shape = np.where(kept, np.cumsum(kept) - 1, -1), (int(kept.sum()), len(task.tags))
    weights = fit_softmax(
        rows.astype(np.int32)[table], labels, shape, settings.l2, settings.epochs, seed=seed
    )
    # Single precision is what a saved model keeps.
    weights = weights.astype(np.float32).astype(np.float64)
    return TrainedMEMM(TEMPLATES, values, rows[:-1], weights, settings.beam)


def _features(
    task: Task, values: dict[str, Vocabulary], text: Text, labels: Ints, used: Bools
) -> Indices:
    """For each used token, its features' places in `rows`. After an untagged word, some are -1."""
    side, start = len(task.tags) + 1, sum(len(values[view]) + 2 for view, _ in TEMPLATES)
    table = np.empty((used.sum(), len(TEMPLATES) + 2), np.int32)
    for place, found in enumerate(_columns(TEMPLATES, values, task.words.words, text)):
        table[:, place] = found[used]
    last, second_last = (text.shifted(labels, by, side - 1)[used] for by in (-1, -2))
    table[:, -2] = np.where(last >= 0, start + last, -1)
    pairs = start + side * (1 + second_last) + last
    table[:, -1] = np.where((last >= 0) & (second_last >= 0), pairs, -1)
    return table


def _reliable_tokens(task: Task, per_word: int, seed: int) -> Bools:
    tokens = task.raw.tokens
    lots, ranks = np.random.default_rng(seed).random(len(tokens)), np.empty_like(tokens)
    order = np.lexsort((lots, tokens))
    ranks[order] = np.arange(len(tokens)) - offsets_of(task.frequencies)[tokens[order]]
    used = task.known[tokens] & (ranks < per_word)
    lacking, others = _FEWEST_EXAMPLES - used.sum() - len(task.labels), np.flatnonzero(~used)
    if lacking > 0:
        used[others[np.argsort(lots[others])[:lacking]]] = True
    return used


def _columns(
    templates: list[tuple[str, int]],
    values: dict[str, Vocabulary],
    words: Sequence[str],
    text: Text,
) -> Iterator[Ints]:
    numbers, start = {view: known.encode(viewed(words, view)) for view, known in values.items()}, 0
    for view, by in templates:
        yield start + column(text, numbers[view], by, len(values[view]) + 1)
        start += len(values[view]) + 2


@compiled
def _beam_search(
    tokens: Ints,
    offsets: Ints,
    table: Indices,
    history: Ints,
    weights: Floats,
    allowed: Bools,
    beam: int,
) -> Ints:
    """Of hypotheses that end in the same two tags, only the best is kept."""
    tags, result = weights.shape[1], np.empty(len(tokens), np.int64)
    common, scores = np.empty(tags), np.empty((beam, tags))
    for sentence in range(len(offsets) - 1):
        start, length = offsets[sentence], offsets[sentence + 1] - offsets[sentence]
        last, parents = np.full((length + 1, beam), tags), np.zeros((length + 1, beam), np.int32)
        totals, size = np.zeros(beam), 1
        for t in range(length):
            common[:] = 0.0
            for row in table[start + t]:
                for tag in range(tags if row >= 0 else 0):
                    common[tag] += weights[row, tag]
            for n in range(size):
                second_last = last[t - 1, parents[t, n]] if t else tags
                one, two = history[last[t, n]], history[(tags + 1) * (1 + second_last) + last[t, n]]
                top, mass = -np.inf, 0.0
                for tag in range(tags):
                    score = common[tag] + (weights[one, tag] if one >= 0 else 0.0)
                    scores[n, tag] = score + (weights[two, tag] if two >= 0 else 0.0)
                    top = max(top, scores[n, tag])
                for tag in range(tags):
                    mass += math.exp(scores[n, tag] - top)
                shift = totals[n] - top - math.log(mass)
                for tag in range(tags):
                    open_ = allowed[tokens[start + t], tag]
                    scores[n, tag] = scores[n, tag] + shift if open_ else -np.inf
            kept = 0
            while kept < beam:
                best, parent, choice = -np.inf, 0, -1
                for n in range(size):
                    for tag in range(tags):
                        if scores[n, tag] > best:
                            best, parent, choice = scores[n, tag], n, tag
                if choice < 0:
                    break
                totals[kept], last[t + 1, kept], parents[t + 1, kept] = best, choice, parent
                kept += 1
                for n in range(size):
                    if last[t, n] == last[t, parent]:
                        scores[n, choice] = -np.inf
            size = kept
        hypothesis = 0
        for t in range(length, 0, -1):
            result[start + t - 1], hypothesis = last[t, hypothesis], parents[t, hypothesis]
    return result
