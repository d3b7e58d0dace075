"""From sentences to meanings that a machine can run."""

from latentnlp.semantic_parsing._answerer import Answerer, Reply
from latentnlp.semantic_parsing._judge import Judge
from latentnlp.semantic_parsing.dcs import DCSParser
from latentnlp.semantic_parsing.funql import FunQL
from latentnlp.semantic_parsing.hybrid_tree import HybridTree, HybridTreeModel, HybridTreeParser
from latentnlp.semantic_parsing.knowledge._base import KnowledgeBase
from latentnlp.semantic_parsing.knowledge._bridging import BridgingParser
from latentnlp.semantic_parsing.knowledge._forms import (
    And,
    Count,
    Entity,
    Form,
    Join,
    parse_form,
    sparql,
)
from latentnlp.semantic_parsing.knowledge._lexicon import Alignment, AlignmentLexicon
from latentnlp.semantic_parsing.knowledge._paraphrases import paraphrase_table
from latentnlp.semantic_parsing.knowledge._paraphrasing import ParaphraseParser
from latentnlp.semantic_parsing.knowledge._parser import Reading
from latentnlp.semantic_parsing.response._parser import ResponseParser
from latentnlp.semantic_parsing.response._question import Derivation
from latentnlp.semantic_parsing.response._symbols import Symbol, geography_symbols

__all__ = [
    "Alignment",
    "AlignmentLexicon",
    "And",
    "Answerer",
    "BridgingParser",
    "Count",
    "DCSParser",
    "Derivation",
    "Entity",
    "Form",
    "FunQL",
    "HybridTree",
    "HybridTreeModel",
    "HybridTreeParser",
    "Join",
    "Judge",
    "KnowledgeBase",
    "ParaphraseParser",
    "Reading",
    "Reply",
    "ResponseParser",
    "Symbol",
    "geography_symbols",
    "paraphrase_table",
    "parse_form",
    "sparql",
]
