"""Discriminative models: classifiers, sequence labellers, adaptation and dependency parsers."""

from latentnlp.structured._adaptation import augment, mistake_bound
from latentnlp.structured._arcs import ArcFactoredParser
from latentnlp.structured._classifier import Classifier
from latentnlp.structured._clusters import induce_clusters
from latentnlp.structured._labeller import SequenceLabeller
from latentnlp.structured._linear import SVM
from latentnlp.structured._prepositions import preposition_features
from latentnlp.structured._tokens import (
    ENTITY_TEMPLATES,
    STANDARD_TEMPLATES,
    WINDOW_TEMPLATES,
    with_clusters,
)
from latentnlp.structured.pipeline._oracle import Derivation, oracle
from latentnlp.structured.pipeline._parser import LookAhead, PipelineParser
from latentnlp.structured.pipeline._text import (
    TextParser,
    english_parser,
    jackknife_tags,
    parse_english,
)

__all__ = [
    "ENTITY_TEMPLATES",
    "STANDARD_TEMPLATES",
    "SVM",
    "WINDOW_TEMPLATES",
    "ArcFactoredParser",
    "Classifier",
    "Derivation",
    "LookAhead",
    "PipelineParser",
    "SequenceLabeller",
    "TextParser",
    "augment",
    "english_parser",
    "induce_clusters",
    "jackknife_tags",
    "mistake_bound",
    "oracle",
    "parse_english",
    "preposition_features",
    "with_clusters",
]
