"""Learners that know no task."""

from latentnlp.learn._backoff import katz_backoff
from latentnlp.learn._latent_log_linear import (
    CandidateList,
    fit_latent_log_linear,
    latent_sgd_step,
    probabilities,
)
from latentnlp.learn._perceptron import averaged_perceptron
from latentnlp.learn._threshold import reject_threshold

__all__ = [
    "CandidateList",
    "averaged_perceptron",
    "fit_latent_log_linear",
    "katz_backoff",
    "latent_sgd_step",
    "probabilities",
    "reject_threshold",
]
