import numpy as np
import pytest
from scipy.linalg import block_diag, eigh

from latentnlp.core import InputError
from latentnlp.learn import fit_cca


def views(rows, seed=0):
    random = np.random.default_rng(seed)
    hidden = random.normal(size=(rows, 2))
    return [hidden @ random.normal(size=(2, n)) + random.normal(size=(rows, n)) + 3 for n in (7, 9)]


@pytest.mark.parametrize(("rows", "ridge"), [(50, 0), (50, 0.3), (6, 0.3)])
def test_it_solves_the_generalised_eigenproblem_of_the_features(rows, ridge):
    sides = views(rows)
    whole = np.cov(np.hstack(sides).T, bias=True)
    within = block_diag(whole[:7, :7], whole[7:, 7:])
    values, vectors = eigh(whole - within, within + ridge * np.eye(16))
    found = fit_cca(*sides, ridge, dimensions=4)
    ours, wanted = np.vstack(found.directions), np.sqrt(2) * vectors[:, :-5:-1]
    assert found.correlations == pytest.approx(values[:-5:-1])
    assert ours * np.sign(ours[0] * wanted[0]) == pytest.approx(wanted, abs=1e-7)


def test_a_concept_is_the_posterior_mean_under_the_fitted_model():
    first, second = views(80)
    found, covariance = fit_cca(first, second, 0), np.cov(first.T, bias=True)
    loadings = [
        np.cov(x.T, bias=True) @ u * np.sqrt(found.correlations)
        for x, u in zip((first, second), found.directions, strict=True)
    ]
    assert loadings[0] @ loadings[1].T == pytest.approx(
        np.cov(first.T, second.T, bias=True)[:7, 7:]
    )
    wanted = (first - first.mean(0)) @ np.linalg.solve(covariance, loadings[0])
    assert found.concepts(0, first) == pytest.approx(wanted)


def test_unpaired_rows_are_refused():
    with pytest.raises(InputError, match="two pairs"):
        fit_cca(np.ones((3, 2)), np.ones((4, 2)), 1)
