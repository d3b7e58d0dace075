"""Learners that know no task."""

from latentnlp.learn._adagrad import AdaGradRanker, latent_shares
from latentnlp.learn._adsorption import modified_adsorption
from latentnlp.learn._backoff import katz_backoff
from latentnlp.learn._cca import Canonical, fit_cca
from latentnlp.learn._choices import fit_choices
from latentnlp.learn._crf import CRFObjective, Likelihood
from latentnlp.learn._dcd import DCD, CuttingPlane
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
from latentnlp.learn._hinge_duals import FrankWolfe, OneSlack
from latentnlp.learn._hmm import HMMProblem
from latentnlp.learn._labelling import LabellingProblem, LabelWeights
from latentnlp.learn._latent_log_linear import (
    CandidateList,
    fit_latent_log_linear,
    latent_sgd_step,
    probabilities,
)
from latentnlp.learn._lclr import LatentProblem, LatentStep, PartsProblem, run_lclr
from latentnlp.learn._linear_svm import linear_svm
from latentnlp.learn._mert import fit_mert
from latentnlp.learn._ngrams import NgramModel
from latentnlp.learn._noising import Dropout, GaussianNoise
from latentnlp.learn._online import MIRA, SGD, Perceptron
from latentnlp.learn._perceptron import averaged_perceptron
from latentnlp.learn._softmax import fit_softmax
from latentnlp.learn._structured import (
    Solver,
    SolverStep,
    StructuredProblem,
    fit_structured,
    run_solver,
)
from latentnlp.learn._tempered import TemperedHMM
from latentnlp.learn._threshold import reject_threshold

__all__ = [
    "DCD",
    "MIRA",
    "SGD",
    "AdaGradRanker",
    "Batch",
    "CRFObjective",
    "CandidateList",
    "Canonical",
    "CuttingPlane",
    "Dropout",
    "EMProblem",
    "EMStep",
    "FrankWolfe",
    "GaussianNoise",
    "HMMProblem",
    "Incremental",
    "LabelWeights",
    "LabellingProblem",
    "LatentProblem",
    "LatentStep",
    "Likelihood",
    "NgramModel",
    "OneSlack",
    "PartsProblem",
    "Perceptron",
    "Solver",
    "SolverStep",
    "Stepwise",
    "StructuredProblem",
    "TemperedHMM",
    "averaged_perceptron",
    "expected_counts",
    "fit_cca",
    "fit_choices",
    "fit_latent_log_linear",
    "fit_mert",
    "fit_softmax",
    "fit_structured",
    "gibbs_hmm",
    "katz_backoff",
    "latent_sgd_step",
    "latent_shares",
    "linear_svm",
    "modified_adsorption",
    "noisy_uniform",
    "probabilities",
    "reject_threshold",
    "run_em",
    "run_lclr",
    "run_solver",
]
