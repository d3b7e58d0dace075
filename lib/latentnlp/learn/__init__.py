"""Learners that know no task."""

from latentnlp.learn._backoff import katz_backoff
from latentnlp.learn._perceptron import averaged_perceptron
from latentnlp.learn._threshold import reject_threshold

__all__ = ["averaged_perceptron", "katz_backoff", "reject_threshold"]
