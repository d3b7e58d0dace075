"""Rules over structures, and learning from them."""

from latentnlp.constraints._answers import AnswerRanker, WordLink
from latentnlp.constraints._chain import ConstrainedChain, Labelling
from latentnlp.constraints._linear import InfeasibleError, Linear, best_assignment
from latentnlp.constraints._pairs import PairAlignment, PairClassifier
from latentnlp.constraints._projection import Projection, project
from latentnlp.constraints._relations import RelationExtractor
from latentnlp.constraints._rules import (
    ChangesAfter,
    Count,
    Follows,
    Label,
    Once,
    Rule,
    Signature,
    StartsWith,
    citation_rules,
)
from latentnlp.constraints._segmenter import FieldSegmenter
from latentnlp.constraints._word_spaces import PILSA

__all__ = [
    "PILSA",
    "AnswerRanker",
    "ChangesAfter",
    "ConstrainedChain",
    "Count",
    "FieldSegmenter",
    "Follows",
    "InfeasibleError",
    "Label",
    "Labelling",
    "Linear",
    "Once",
    "PairAlignment",
    "PairClassifier",
    "Projection",
    "RelationExtractor",
    "Rule",
    "Signature",
    "StartsWith",
    "WordLink",
    "best_assignment",
    "citation_rules",
    "project",
]
