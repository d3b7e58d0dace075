"""Learners that know no task."""

from latentnlp.learn._adsorption import modified_adsorption
from latentnlp.learn._backoff import katz_backoff
from latentnlp.learn._em import (
    Batch,
    EMProblem,
    EMStep,
    Incremental,
    Stepwise,
    expected_counts,
    noisy_uniform,
    run_em,
)
from latentnlp.learn._gibbs import gibbs_hmm
from latentnlp.learn._hmm import HMMProblem
from latentnlp.learn._latent_log_linear import (
    CandidateList,
    fit_latent_log_linear,
    latent_sgd_step,
    probabilities,
)
from latentnlp.learn._perceptron import averaged_perceptron
from latentnlp.learn._softmax import fit_softmax
from latentnlp.learn._threshold import reject_threshold

__all__ = [
    "Batch",
    "CandidateList",
    "EMProblem",
    "EMStep",
    "HMMProblem",
    "Incremental",
    "Stepwise",
    "averaged_perceptron",
    "expected_counts",
    "fit_latent_log_linear",
    "fit_softmax",
    "gibbs_hmm",
    "katz_backoff",
    "latent_sgd_step",
    "modified_adsorption",
    "noisy_uniform",
    "probabilities",
    "reject_threshold",
    "run_em",
]
