"""Precision, recall and F from counts."""

from typing import NamedTuple


class PrecisionRecall(NamedTuple):
    """In per cent."""

    precision: float
    recall: float
    f1: float


def precision_recall(correct: float, predicted: float, reference: float) -> PrecisionRecall:
    """Scores from the number correct, the number predicted and the number wanted. 0/0 is 0."""
    return PrecisionRecall(
        float(100 * correct / predicted) if predicted else 0.0,
        float(100 * correct / reference) if reference else 0.0,
        float(200 * correct / (predicted + reference)) if predicted + reference else 0.0,
    )
