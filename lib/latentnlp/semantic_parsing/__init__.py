"""From sentences to meanings that a machine can run."""

from latentnlp.semantic_parsing._answerer import Answerer, Reply
from latentnlp.semantic_parsing._judge import Judge
from latentnlp.semantic_parsing.dcs import DCSParser
from latentnlp.semantic_parsing.funql import FunQL
from latentnlp.semantic_parsing.hybrid_tree import HybridTree, HybridTreeModel, HybridTreeParser
from latentnlp.semantic_parsing.response._parser import ResponseParser
from latentnlp.semantic_parsing.response._question import Derivation
from latentnlp.semantic_parsing.response._symbols import Symbol, geography_symbols

__all__ = [
    "Answerer",
    "DCSParser",
    "Derivation",
    "FunQL",
    "HybridTree",
    "HybridTreeModel",
    "HybridTreeParser",
    "Judge",
    "Reply",
    "ResponseParser",
    "Symbol",
    "geography_symbols",
]
