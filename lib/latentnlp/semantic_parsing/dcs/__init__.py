"""Dependency-based compositional semantics (Liang, Jordan and Klein 2011, 2013)."""

from latentnlp.semantic_parsing.dcs._denotation import Denotation
from latentnlp.semantic_parsing.dcs._evaluator import Evaluator
from latentnlp.semantic_parsing.dcs._features import TEMPLATES_2011
from latentnlp.semantic_parsing.dcs._lexicon import Lexicon
from latentnlp.semantic_parsing.dcs._parser import DCSParser, Parse
from latentnlp.semantic_parsing.dcs._search import TEMPLATES
from latentnlp.semantic_parsing.dcs._tree import Tree
from latentnlp.semantic_parsing.dcs._words import Question
from latentnlp.semantic_parsing.dcs._world import World

__all__ = [
    "TEMPLATES",
    "TEMPLATES_2011",
    "DCSParser",
    "Denotation",
    "Evaluator",
    "Lexicon",
    "Parse",
    "Question",
    "Tree",
    "World",
]
