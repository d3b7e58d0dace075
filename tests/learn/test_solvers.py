import itertools
import math

import numpy as np
import pytest
from scipy.optimize import minimize
from sklearn.svm import LinearSVC

from latentnlp.core import InputError
from latentnlp.learn import (
    DCD,
    MIRA,
    SGD,
    CuttingPlane,
    FrankWolfe,
    LabellingProblem,
    OneSlack,
    Perceptron,
    fit_structured,
    linear_svm,
    run_solver,
)


class Listed:
    """A task that no solver has heard of. Each index is given twice, with half its value."""

    def __init__(self, vectors, losses):
        self.vectors, self.losses, self.dimensions = vectors, losses, vectors.shape[2]
        self.calls = 0

    def __len__(self):
        return len(self.vectors)

    def gold(self, example):
        return 0

    def features(self, example, structure):
        return [*range(self.dimensions)] * 2, [*self.vectors[example, structure] / 2] * 2

    def loss(self, example, structure):
        return self.losses[example, structure]

    def argmax(self, example, weights):
        self.calls += 1
        return len(self.losses[0]) - 1 - np.argmax(self.vectors[example, ::-1] @ weights)

    def augmented_argmax(self, example, weights):
        self.calls += 1
        return np.argmax(self.vectors[example] @ weights + self.losses[example])


def listed(seed, examples=6):
    random = np.random.default_rng(seed)
    losses = random.integers(1, 4, (examples, 5)) * (np.arange(5) > 0)
    return Listed(random.normal(size=(examples, 5, 4)), losses)


def optimum(problem, cost, power):
    """The primal, with a slack for each example and every constraint written out."""
    size, differences = problem.dimensions, problem.vectors[:, :1] - problem.vectors

    def room(x):
        return (differences @ x[:size] - problem.losses + x[size:, None]).ravel()

    return minimize(
        lambda x: x[:size] @ x[:size] / 2 + cost * (x[size:] ** power).sum(),
        np.zeros(size + len(problem)),
        constraints={"type": "ineq", "fun": room},
        method="SLSQP",
        tol=1e-12,
    ).fun


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("solver", "power", "passes", "error"),
    [
        (DCD(0.5, delta=0), 2, 300, 1e-6),
        (DCD(0.5, revisits=0, delta=0), 2, 1500, 1e-6),
        (CuttingPlane(0.5, delta=0, tolerance=1e-8, sweeps=3000), 2, 12, 1e-6),
        (OneSlack(0.5), 1, 50, 1e-4),
        (FrankWolfe(0.5), 1, 1500, 3e-3),
        (SGD(0.5), 1, 1500, 2e-2),
    ],
)
def test_each_solver_reaches_the_optimum_and_its_dual_only_rises(
    seed, solver, power, passes, error
):
    problem = listed(seed)
    best, steps = optimum(problem, 0.5, power), list(run_solver(problem, solver, passes, every=1))
    assert best - 1e-7 <= steps[-1].primal() <= best * (1 + error)
    if not isinstance(solver, SGD):
        duals = np.array([step.dual for step in steps])
        assert (np.diff(duals) >= -1e-10).all()
        assert best * (1 - error) <= duals[-1] <= best + 1e-7


@pytest.mark.parametrize("solver", [Perceptron(), Perceptron(3.0), MIRA()])
def test_online_solvers_equal_the_mean_of_their_weights(solver):
    problem, random = listed(1), np.random.default_rng(7)
    weights, history, margin = np.zeros(4), [], getattr(solver, "margin", 0)
    for example in itertools.chain(*(random.permutation(6) for _ in range(4))):
        vectors, losses = problem.vectors[example], problem.losses[example]
        rival = np.argmax(vectors @ weights + margin * losses)
        rival = rival if margin else problem.argmax(example, weights)
        difference, step = vectors[0] - vectors[rival], 1
        if isinstance(solver, MIRA) and rival:
            step = (losses[rival] - weights @ difference) / (difference @ difference)
        weights = weights + step * difference
        history.append(weights)
    np.testing.assert_allclose(fit_structured(problem, solver, 4, 7), np.mean(history, 0))


@pytest.mark.parametrize("solver", [DCD(), SGD(), SGD(rate=0.1), OneSlack(), Perceptron()])
def test_decoder_calls_are_counted(solver):
    problem = listed(0)
    steps = list(run_solver(problem, solver, 2, every=4))
    assert [step.passes for step in steps] == pytest.approx([4 / 6, 1, 10 / 6, 2])
    assert steps[-1].decoder_calls == problem.calls
    assert math.isnan(steps[-1].primal()) == isinstance(solver, Perceptron)


def test_the_clock_of_sgd():
    problem = Listed(np.array([[[1e-3], [0.0]]] * 2), np.array([[0, 1]] * 2))
    for clock, time in [("passes", 0.5), ("updates", 1.0)]:
        first, second = 0.5, 0.5 / (1 + 0.5 * time / 2) ** 0.75
        wanted = (first / (1 + first / 4) + second) / (1 + second / 4) * 1e-3
        assert fit_structured(problem, SGD(2, 0.5, clock), 1) == pytest.approx([wanted])


def test_two_classes_give_liblinears_svm():
    random = np.random.default_rng(0)
    x = random.normal(size=(60, 5)) * (random.random((60, 5)) < 0.6)
    y = np.sign(x[:, 0] + random.normal(size=60))
    peer = LinearSVC(C=0.3, fit_intercept=False, tol=1e-9).fit(x, y).coef_[0]
    halves = np.stack([x, -x], 1) * y[:, None, None] / 2
    structured = fit_structured(Listed(halves, np.tile([0, 1], (60, 1))), DCD(0.3, delta=0), 40)
    np.testing.assert_allclose(structured, peer, atol=1e-5)
    both = linear_svm(x, np.column_stack([y, -y]), 0.3, tolerance=1e-8)
    np.testing.assert_allclose(both, np.column_stack([peer, -peer]), atol=1e-5)


@pytest.mark.parametrize("chain", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_decoding_labels_equals_enumeration(seed, chain):
    random = np.random.default_rng(seed)
    x, offsets = random.normal(size=(8, 3)), [0, 4, 4, 5, 8]
    problem = LabellingProblem(x, random.integers(3, size=8), offsets, 3, chain)
    weights, best = random.normal(size=problem.dimensions), []
    for example in range(4):
        paths = list(itertools.product(range(3), repeat=len(problem.gold(example))))
        vectors = [problem.features(example, path) for path in paths]
        scores = np.array([weights[indices] @ values for indices, values in vectors])
        losses = [problem.loss(example, np.array(path)) for path in paths]
        assert tuple(problem.argmax(example, weights)) == paths[np.argmax(scores)]
        assert (
            tuple(problem.augmented_argmax(example, weights)) == paths[np.argmax(scores + losses)]
        )
        best += paths[np.argmax(scores)]
    assert problem.unpack(weights).predict(x, offsets if chain else None).tolist() == best


def test_a_feature_out_of_range_is_refused_before_it_is_written():
    problem = listed(0)
    problem.features = lambda example, structure: ([4 * (structure > 0)], [1.0])
    with pytest.raises(InputError, match="outside 0 to 3"):
        fit_structured(problem, DCD())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: DCD(C=0), "C must"),
        (lambda: FrankWolfe(C=math.nan), "C must"),
        (lambda: SGD(clock="epochs"), "unknown clock"),
        (lambda: Perceptron(-1), "margin"),
        (lambda: fit_structured(listed(0), MIRA(), 0), "one pass"),
        (lambda: linear_svm(np.eye(2), [1]), "a label for each"),
        (lambda: linear_svm([[np.nan]], [1]), "not finite"),
        (lambda: LabellingProblem(np.eye(2), [0, 2], classes=2), "from 0 to 1"),
    ],
)
def test_misuse_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()
