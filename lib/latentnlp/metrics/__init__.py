"""Scores, and intervals for them."""

from latentnlp.metrics._bootstrap import Interval, bootstrap, paired_bootstrap
from latentnlp.metrics._precision_recall import PrecisionRecall, precision_recall

__all__ = ["Interval", "PrecisionRecall", "bootstrap", "paired_bootstrap", "precision_recall"]
