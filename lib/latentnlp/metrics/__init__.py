"""Scores, and intervals for them."""

from latentnlp.metrics._alignment import AlignmentScores, alignment_counts, alignment_scores
from latentnlp.metrics._answers import answer_f1
from latentnlp.metrics._attachment import AttachmentScores, attachment_counts, attachment_scores
from latentnlp.metrics._bleu import bleu, bleu_counts
from latentnlp.metrics._bootstrap import Interval, bootstrap, paired_bootstrap
from latentnlp.metrics._brackets import bracket_counts
from latentnlp.metrics._confidence import confidence_weighted_score
from latentnlp.metrics._edits import edit_distance
from latentnlp.metrics._entities import entity_counts, entity_spans
from latentnlp.metrics._induction import many_to_one, segment_counts
from latentnlp.metrics._lexicons import LexiconCurve, lexicon_curve
from latentnlp.metrics._links import link_counts
from latentnlp.metrics._precision_recall import PrecisionRecall, precision_recall
from latentnlp.metrics._ranking import RankingScores, ranking_counts, ranking_scores
from latentnlp.metrics._records import mention_counts
from latentnlp.metrics._tagging import TagAccuracy, tag_accuracy, tag_counts

__all__ = [
    "AlignmentScores",
    "AttachmentScores",
    "Interval",
    "LexiconCurve",
    "PrecisionRecall",
    "RankingScores",
    "TagAccuracy",
    "alignment_counts",
    "alignment_scores",
    "answer_f1",
    "attachment_counts",
    "attachment_scores",
    "bleu",
    "bleu_counts",
    "bootstrap",
    "bracket_counts",
    "confidence_weighted_score",
    "edit_distance",
    "entity_counts",
    "entity_spans",
    "lexicon_curve",
    "link_counts",
    "many_to_one",
    "mention_counts",
    "paired_bootstrap",
    "precision_recall",
    "ranking_counts",
    "ranking_scores",
    "segment_counts",
    "tag_accuracy",
    "tag_counts",
]
