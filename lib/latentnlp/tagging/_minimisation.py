"""Model minimisation: a small set of tag bigrams that gives every sentence a path."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from latentnlp.core._progress import progress
from latentnlp.core._ragged import offsets_of
from latentnlp.kernels import Chains
from latentnlp.kernels._arrays import Bools, Floats, Ints
from latentnlp.tagging import _cover_loops as loops
from latentnlp.tagging._hmm import EM, HMM, supervised, train
from latentnlp.tagging._task import Task

_UNIT = 2**20
_SETTLED, _MOST_ROUNDS = 0.05, 20


@dataclass(frozen=True)
class MinGreedy:
    """MIN-GREEDY (Ravi et al. 2010), with the changes of Garrette and Baldridge (2012).

    - `tie_break`: of equally good bigrams, take one with the fewest new tags, and then the fewest
      new word/tag pairs. Other ties go by chance.
    - `path_bigrams`: keep only the bigrams on each sentence's first path.
    - `path_start`: start the first EM from the counts of those paths.
    """

    tie_break: bool = True
    path_bigrams: bool = True
    path_start: bool = True


@dataclass(frozen=True)
class WeightedMinimisation:
    """Choose bigrams by the weight that they cover for each new word/tag pair, and start the HMM
    from the best paths (Garrette and Baldridge 2013)."""


class Minimised(NamedTuple):
    bigrams: list[tuple[int, int]]  # in the order chosen
    paths: Ints  # a tag for each raw token


def minimise(
    task: Task, weights: csr_array, kind: MinGreedy | WeightedMinimisation, seed: int
) -> Minimised:
    """`weights` is (raw tokens, tags). The bigrams of the tagged sentences are chosen first."""
    weighted = isinstance(kind, WeightedMinimisation)
    if not weighted:
        weights = weights.astype(bool).astype(np.float64)
    lattice, state = _lattice(task, weights, weighted)
    bigrams, paths = list[tuple[int, int]](), np.empty(len(task.raw.tokens), np.int64)
    ease = np.zeros(state.chosen.shape)
    given = np.argwhere(task.bigram_counts(task.tagged, task.labels)).tolist()
    choices = _choices(lattice, state, kind, np.random.default_rng(seed))
    for group in progress(_with_first(given, choices), "minimising"):
        finished = []
        for first, second in group:
            bigrams.append((first, second))
            # With no weights to decide between paths, bigrams that were chosen early do.
            ease[first, second] = 1 if weighted else 1 / len(bigrams)
            finished += loops.choose(lattice, state, first, second).tolist()
        if finished:
            _store_paths(task, weights, ease, finished, paths)
    return Minimised(bigrams, paths)


def fit_alternately(
    task: Task, minimised: Minimised, kind: MinGreedy, start_for: Callable[[Task], HMM], learner: EM
) -> tuple[HMM, list[float]]:
    """MIN-GREEDY's last phase: EM under few bigrams and EM under few word/tag pairs, in turn."""
    bigrams = task.bigram_counts(task.raw, minimised.paths) > 0
    if not kind.path_bigrams:
        bigrams[tuple(np.transpose(minimised.bigrams))] = True
    first = start = start_for(task)
    if kind.path_start:
        first = supervised(task, task.raw, minimised.paths)
    kept = task.pairs(task.tagged, task.labels) | task.listed & (task.frequencies == 0)[:, None]
    for _ in range(_MOST_ROUNDS):
        hmm = train(task, first, learner, 0, bigrams)[0]
        pruned = task.with_dictionary(kept | task.pairs(task.raw, hmm.tag(task.raw)))
        hmm, history = train(task, start_for(pruned), learner, 0)
        before, bigrams = bigrams.sum(), task.bigram_counts(task.raw, hmm.tag(task.raw)) > 0
        if abs(bigrams.sum() - before) < _SETTLED * before:
            break
        first = start
    return hmm, history


def _with_first(given: list[list[int]], choices: Iterator[list[int]]) -> Iterator[list[list[int]]]:
    yield given
    yield from ([bigram] for bigram in choices)


def _choices(
    lattice: loops.Lattice,
    state: loops.State,
    kind: MinGreedy | WeightedMinimisation,
    random: np.random.Generator,
) -> Iterator[list[int]]:
    """The best bigram to cover tokens, or else to fill holes, or else to get further."""
    stages: list[Callable[[], Ints]] = [
        lambda: state.cover,
        lambda: state.holes,
        lambda: loops.frontier(lattice, state),
    ]
    while state.live.any():
        gains = next(found for stage in stages if (found := stage() * ~state.chosen).any())
        scores = gains / (1 + state.novelty) if lattice.weighted else gains
        best = np.argwhere(scores == scores.max())
        if isinstance(kind, MinGreedy) and kind.tie_break:
            new = np.asarray(~(state.chosen | state.chosen.T).any(0))
            new[-1] = False
            new_tags = new[best].sum(1) - (new[best[:, 0]] & (best[:, 0] == best[:, 1]))
            best = best[new_tags == new_tags.min()]
            new_pairs = state.novelty[best[:, 0], best[:, 1]]
            best = best[new_pairs == new_pairs.min()]
        yield best[random.integers(len(best))].tolist()


def _store_paths(
    task: Task, weights: csr_array, transitions: Floats, sentences: list[int], paths: Ints
) -> None:
    bounds = [task.raw.offsets[sentence : sentence + 2] for sentence in sentences]
    tokens = np.concatenate([np.arange(*bound) for bound in bounds])
    rows = weights[tokens]
    chains = Chains(np.arange(len(tokens)), offsets_of(end - start for start, end in bounds), rows)
    paths[tokens] = np.concatenate(chains.argmax(transitions, rows.data).paths)


def _lattice(task: Task, weights: csr_array, weighted: bool) -> tuple[loops.Lattice, loops.State]:
    side, lengths, tokens = len(task.tags) + 1, np.diff(task.raw.offsets), task.raw.tokens
    sentences = offsets_of(lengths + 2)
    starts, ends = sentences[:-1], sentences[1:] - 1
    inside = np.ones(sentences[-1], bool)
    inside[starts] = inside[ends] = False
    token_of = np.where(inside, np.cumsum(inside) - 1, len(tokens))

    wide = csr_array((weights.data, weights.indices, weights.indptr), (len(tokens), side))
    vertices = vstack([wide, csr_array(np.eye(side)[-1:])], "csr")[token_of]
    tags = vertices.indices.astype(np.int64)
    position_of = np.repeat(np.arange(len(inside)), np.diff(vertices.indptr))
    words = np.append(tokens, len(task.words))[token_of]
    pair_of, sizes = np.unique(words[position_of] * side + tags, False, True, True)[1:]
    has = np.zeros((side, len(inside)), bool)
    has[tags, position_of] = True
    rows = vertices.indptr.astype(np.int64)
    lattice = loops.Lattice(
        sentences,
        np.repeat(np.arange(len(lengths)), lengths + 2),
        rows,
        tags,
        np.ceil(vertices.data * _UNIT).astype(np.int64),
        position_of,
        pair_of,
        offsets_of(sizes),
        np.argsort(pair_of, kind="stable"),
        has,
        weighted,
    )

    def flags(size: int, *where: Ints) -> Bools:
        found = np.zeros(size, bool)
        for places in where:
            found[places] = True
        return found

    state = loops.State(
        chosen=np.zeros((side, side), bool),
        cover=np.zeros((side, side), np.int64),
        holes=np.zeros((side, side), np.int64),
        novelty=np.zeros((side, side), np.int64),
        live=~flags(len(inside), ends),
        covered=flags(len(inside)),
        entered=flags(len(tags), rows[starts], rows[ends]),
        left=flags(len(tags), rows[starts], rows[ends]),
        reached=flags(len(tags), rows[starts]),
        used=flags(len(sizes), pair_of[:1]),
    )
    loops.begin(lattice, state)
    return lattice, state
