import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import logsumexp

from latentnlp import data
from latentnlp.core import InputError
from latentnlp.learn import expected_counts
from latentnlp.translation import Agreement, Aligner
from latentnlp.translation.alignment._problem import AlignmentProblem
from latentnlp.translation.alignment._table import Bitext, PairTable
from reference.alignments import alignments


def one_pair(seed, n, m):
    """The problem, its parameters, and each direction's log weights, links and jumps."""
    bitext = Bitext(np.arange(n), np.array([0, n]), np.arange(m), np.array([0, m]))
    table = PairTable.of(bitext, n, m)
    at, theta = table.layout, np.random.default_rng(seed).random(table.layout.size) ** 3
    t, c, sides = theta[: 2 * n * m].reshape(n, m, 2), theta[at.jumps :].reshape(2, 3, 11), []
    for side, (weights, null) in enumerate(
        [(t[:, :, 0].T, at.forward_null), (t[:, :, 1], at.reverse_null)]
    ):
        listed = alignments("hmm", weights, theta[null:], c[side])
        grids = np.eye(weights.shape[1] + 1)[np.array(list(listed))][:, :, 1:]
        jumps = np.zeros((len(listed), 3, 11))
        for row, (_, used) in zip(jumps, listed.values(), strict=True):
            np.add.at(row, tuple(np.transpose(used)), 1)
        links = (grids if side else grids.transpose(0, 2, 1)).reshape(len(listed), -1)
        sides.append((np.log([p for p, _ in listed.values()]), links, jumps))
    return AlignmentProblem(table, bitext, "hmm", joint=False), theta, sides


@given(
    st.integers(0, 10**6),
    st.sampled_from([0, 0.1, 0.5, 1]),
    st.sampled_from([(1, 1), (2, 3), (3, 3), (9, 2), (2, 7)]),
)
def test_with_no_steps_it_is_tempered_em(seed, gamma, shape):
    problem, theta, sides = one_pair(seed, *shape)
    problem.agreement = Agreement(gamma, steps=0)
    (links, values), counts = problem.posteriors(theta), expected_counts(problem, theta)[0]
    for side, (scores, parts, jumps) in enumerate(sides):
        value = gamma * logsumexp(scores / gamma) if gamma else scores.max()
        q = np.exp((scores - value) / gamma) if gamma else 1.0 * (scores == value)
        assert values[side] == pytest.approx(value)
        np.testing.assert_allclose(links[side], q @ parts, atol=1e-9)
        np.testing.assert_allclose(counts[side : 2 * len(links[0]) : 2], q @ parts, atol=1e-9)
        found = counts[problem.table.layout.jumps :].reshape(2, -1)[side]
        np.testing.assert_allclose(found, q @ jumps.reshape(len(q), -1), atol=1e-9)


@pytest.mark.parametrize("gamma", [0.7, 1])
def test_many_steps_reach_the_primal_optimum(gamma):
    problem, theta, ((first, left, _), (second, right, _)) = one_pair(4, 2, 2)
    scores, cut = np.append(first, second), len(first)
    equalities = [
        lambda q: q[:cut] @ left - q[cut:] @ right,
        lambda q: [q[:cut].sum() - 1, q[cut:].sum() - 1],
    ]
    best = minimize(
        lambda q: gamma * q @ np.log(q) - q @ scores,
        np.full(len(scores), 1 / cut),
        method="SLSQP",
        bounds=[(1e-12, 1)] * len(scores),
        constraints=[{"type": "eq", "fun": each} for each in equalities],
        tol=1e-12,
    ).x
    gaps = []
    for steps in (0, 5, 50, 2000):
        problem.agreement = Agreement(gamma, steps, rate=16)
        links = problem.posteriors(theta)[0]
        gaps.append(np.abs(links[0] - links[1]).sum())
    assert gaps[0] > gaps[2] > gaps[3]
    np.testing.assert_allclose(links[0], best[:cut] @ left, atol=0.01)


def test_gamma_one_with_no_steps_is_independent_training():
    pairs = [*data.samples.parallel_text().train[:80], ((), ("seul",))]
    plain, same = Aligner(joint=False).fit(pairs), Aligner(agreement=Agreement(1, 0)).fit(pairs)
    np.testing.assert_allclose(same.log_likelihoods, plain.log_likelihoods)
    assert same.predict(pairs) == plain.predict(pairs)


def test_disagreement_shrinks_with_more_steps_and_a_saved_model_keeps_its_projection(tmp_path):
    pairs = data.samples.parallel_text().train[:80]
    aligner, gaps = Aligner(joint=False).fit(pairs), []
    likelihood = aligner.log_likelihood(pairs)
    for steps in (0, 2, 5, 20):
        aligner.agreement = Agreement(0.6, steps)
        gaps.append(sum(np.abs(one - other).sum() for one, other in aligner.posteriors(pairs)))
    assert gaps == sorted(gaps, reverse=True)
    assert aligner.log_likelihood(pairs) == likelihood
    aligner.save(tmp_path / "model.npz")
    loaded = Aligner.load(tmp_path / "model.npz")
    assert loaded.scored_links(pairs) == aligner.scored_links(pairs)


@pytest.mark.parametrize("settings", [{"gamma": 0.01}, {"gamma": -1}, {"steps": -1}, {"rate": 0}])
def test_bad_settings(settings):
    with pytest.raises(InputError):
        Agreement(**settings)
