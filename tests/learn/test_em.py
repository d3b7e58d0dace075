"""The driver, on each of the four models that use it."""

import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM

from latentnlp.core import InputError
from latentnlp.data import samples
from latentnlp.induction import DocumentClusterer, UnigramSegmenter, WordClassHMM
from latentnlp.kernels import Chains
from latentnlp.learn import (
    Batch,
    HMMProblem,
    Incremental,
    Stepwise,
    _statistics,
    expected_counts,
    noisy_uniform,
    run_em,
)
from latentnlp.translation import Aligner
from latentnlp.translation.alignment._problem import AlignmentProblem
from latentnlp.translation.alignment._table import PairTable


def alignment(model, joint):
    aligner = Aligner()
    bitext = aligner._encode(
        zip(*samples.parallel_text().train[:30], strict=True), learn_words=True
    )
    return AlignmentProblem(PairTable.of(bitext, *map(len, aligner._words)), bitext, model, joint)


PROBLEMS = {
    "tags": lambda: WordClassHMM(9)._problem(samples.english().text[:30]),
    "documents": lambda: DocumentClusterer(3)._problem(
        [words for words, _ in samples.documents().documents[:30]]
    ),
    "segments": lambda: UnigramSegmenter()._problem(samples.utterances().sentences[:30]),
    "links": lambda: alignment("ibm1", joint=False),
    "agreement": lambda: alignment("hmm", joint=True),
}


@pytest.fixture(params=PROBLEMS)
def problem(request):
    return PROBLEMS[request.param]()


def normalised(counts, blocks):
    totals = np.bincount(blocks, counts)[blocks]
    return np.maximum(counts / np.where(totals > 0, totals, 1), 1e-100)


def last(problem, start, schedule, **options):
    return list(run_em(problem, start, schedule, **options))[-1].theta


@pytest.mark.parametrize("size", [1, 4, 30])
@pytest.mark.parametrize("smallest_scale", [1e-100, 0.2])
def test_stepwise_equals_the_plain_formula(problem, size, smallest_scale, monkeypatch):
    monkeypatch.setattr(_statistics, "_SMALLEST_SCALE", smallest_scale)
    start = mu = noisy_uniform(problem.blocks, 1.0, 0)
    random, k = np.random.default_rng(5), 0
    for _ in range(2):
        order = random.permutation(30)
        for first in range(0, 30, size):
            theta, step = normalised(mu, problem.blocks), (k + 2) ** -0.7
            counts = expected_counts(problem, theta, order[first : first + size])[0]
            mu, k = (1 - step) * mu + step * counts, k + 1
    found = last(problem, start, [Stepwise(0.7, size)] * 2, seed=5)
    np.testing.assert_allclose(found, normalised(mu, problem.blocks), rtol=1e-6, atol=1e-30)


def test_a_full_step_over_everything_is_batch_em(problem):
    start = noisy_uniform(problem.blocks, 1.0, 0)
    online, batch = (last(problem, start, [kind] * 3) for kind in (Stepwise(0, 30), Batch()))
    np.testing.assert_allclose(online, batch, atol=1e-12)


def test_the_first_incremental_pass_is_stepwise_with_unit_settings(problem):
    start = noisy_uniform(problem.blocks, 1.0, 0)
    one, other = (last(problem, start, [kind]) for kind in (Incremental(), Stepwise(1, 1)))
    np.testing.assert_allclose(one, other, atol=1e-9)


def test_incremental_em_replaces_each_examples_counts(problem):
    start, random = noisy_uniform(problem.blocks, 1.0, 0), np.random.default_rng(0)
    stored = np.zeros((30, len(start)))
    for example in np.concatenate([random.permutation(30) for _ in range(3)]):
        theta = normalised(start + stored.sum(0), problem.blocks)
        stored[example] = expected_counts(problem, theta, np.array([example]))[0]
    expected = normalised(start + stored.sum(0), problem.blocks)
    np.testing.assert_allclose(last(problem, start, [Incremental()] * 3), expected, atol=1e-8)


@pytest.mark.parametrize("name", [name for name in PROBLEMS if name != "agreement"])
def test_batch_likelihood_never_falls(name):
    problem = PROBLEMS[name]()
    steps = run_em(problem, noisy_uniform(problem.blocks, 1.0, 0), [Batch()] * 8)
    gains = np.diff([step.log_likelihood for step in steps])
    assert gains[0] > 1
    assert gains.min() > -1e-8


def test_large_mini_batches_and_threads_change_nothing():
    problem = WordClassHMM(30)._problem(samples.english().text * 9)
    start = mu = noisy_uniform(problem.blocks, 1.0, 0)
    for k, examples in enumerate(np.split(np.random.default_rng(0).permutation(9000), 2)):
        counts = np.zeros(len(mu))
        problem.add_counts(normalised(mu, problem.blocks), examples, counts)
        mu = (1 - (k + 2) ** -0.5) * mu + (k + 2) ** -0.5 * counts
    np.testing.assert_allclose(
        last(problem, start, [Stepwise(0.5, 4500)]), normalised(mu, problem.blocks)
    )
    schedule = [Batch(), Stepwise(0.5, 4500)]
    assert (last(problem, start, schedule) == last(problem, start, schedule, threads=3)).all()


def test_an_hmm_step_equals_hmmlearn():
    random, lengths = np.random.default_rng(0), [5, 40, 1, 17]
    symbols = random.integers(6, size=sum(lengths))
    moves, emits = random.dirichlet(np.ones(11), 12), random.dirichlet(np.ones(6), 11)
    peer = CategoricalHMM(11, n_features=6, init_params="", n_iter=1)
    peer.startprob_, peer.transmat_, peer.emissionprob_ = moves[11], moves[:11], emits
    likelihood = peer.score(symbols[:, None], lengths)
    peer.fit(symbols[:, None], lengths)

    problem = HMMProblem(Chains(symbols, np.cumsum([0, *lengths]), np.ones((6, 11))))
    theta = np.append(np.c_[moves, np.ones(12)], emits.T)  # the peer has no stop probability
    counts, ours = expected_counts(problem, theta)
    transitions, emissions = problem.unpack(counts)
    rows = transitions[:, :11] / transitions[:, :11].sum(1, keepdims=True)
    emissions = emissions.reshape(6, 11)
    assert ours == pytest.approx(likelihood)
    np.testing.assert_allclose(rows, np.vstack([peer.transmat_, peer.startprob_]))
    np.testing.assert_allclose((emissions / emissions.sum(0)).T, peer.emissionprob_)


def test_bad_settings_are_named():
    with pytest.raises(InputError, match="batch_size must be at least 1"):
        Stepwise(0.7, 0)
    with pytest.raises(InputError, match="a schedule holds"):
        WordClassHMM(2, schedule=["batch"]).fit(["a b"])
