"""One E-step of a 45-state HMM over conll2000, against hmmlearn."""

import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks._processes import Table, apart, peak_gigabytes
from latentnlp import data
from latentnlp.core._vocabulary import numbered
from latentnlp.kernels import Chains
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.learn import HMMProblem, expected_counts

STATES, REPEATS = 45, 7


def model() -> tuple[Ints, Ints, Floats, Floats, Floats]:
    """The tokens, the sentence offsets, and random starts, transitions and emissions."""
    words, tokens, offsets = numbered(data.conll2000().text)
    draw = np.random.default_rng(0).dirichlet
    start, moves = draw(np.ones(STATES)), draw(np.ones(STATES), STATES)
    return tokens, offsets, start, moves, draw(np.ones(len(words)), STATES)


def ours(threads: int) -> Callable[[], float]:
    tokens, offsets, start, moves, emissions = model()
    transitions = np.ones((STATES + 1, STATES + 1))  # hmmlearn has no weight for ending
    transitions[:STATES, :STATES], transitions[STATES, :STATES] = moves, start
    problem = HMMProblem(Chains(tokens, offsets, np.ones(emissions.T.shape, bool)))
    theta = np.concatenate([transitions.ravel(), emissions.T.ravel()])
    return lambda: expected_counts(problem, theta, threads=threads)[1]


def hmmlearn() -> Callable[[], float]:
    from hmmlearn.hmm import CategoricalHMM

    tokens, offsets, start, moves, emissions = model()
    peer = CategoricalHMM(STATES, n_features=emissions.shape[1], implementation="scaling")
    peer.startprob_, peer.transmat_, peer.emissionprob_ = start, moves, emissions
    return lambda: peer._do_estep(tokens[:, None], np.diff(offsets))[1]


def measure(prepare: Callable[[], Callable[[], float]]) -> tuple[float, float, float]:
    step, times = prepare(), []
    log_likelihood = step()  # this also compiles
    for _ in range(REPEATS):
        started = time.perf_counter()
        step()
        times.append(time.perf_counter() - started)
    return statistics.median(times), log_likelihood, peak_gigabytes()


def table() -> Table:
    cases: dict[str, Callable[[], Callable[[], float]]] = {
        "hmmlearn, `scaling`": hmmlearn,
        "latentnlp, 1 thread": partial(ours, 1),
        "latentnlp, 2 threads": partial(ours, 2),
    }
    found = [apart(measure, prepare) for prepare in cases.values()]
    return [["E-step", "Time", "Times as fast", "Log-likelihood", "Peak memory"]] + [
        [name, f"{seconds:.3f} s", f"{found[0][0] / seconds:.1f}", f"{total:.4f}", f"{peak:.2f} GB"]
        for name, (seconds, total, peak) in zip(cases, found, strict=True)
    ]
