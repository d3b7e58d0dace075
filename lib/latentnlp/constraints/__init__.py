"""Rules over structures, and learning from them."""

from latentnlp.constraints._chain import ConstrainedChain, Labelling
from latentnlp.constraints._linear import InfeasibleError, Linear, best_assignment
from latentnlp.constraints._projection import Projection, project
from latentnlp.constraints._rules import (
    ChangesAfter,
    Count,
    Follows,
    Label,
    Once,
    Rule,
    StartsWith,
    citation_rules,
)
from latentnlp.constraints._segmenter import FieldSegmenter

__all__ = [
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
    "Projection",
    "Rule",
    "StartsWith",
    "best_assignment",
    "citation_rules",
    "project",
]
