"""From sentences to meanings that a machine can run."""

from latentnlp.semantic_parsing._answerer import Answerer, Reply
from latentnlp.semantic_parsing._judge import Judge
from latentnlp.semantic_parsing.dcs import DCSParser
from latentnlp.semantic_parsing.funql import FunQL
from latentnlp.semantic_parsing.hybrid_tree import HybridTree, HybridTreeModel, HybridTreeParser

__all__ = [
    "Answerer",
    "DCSParser",
    "FunQL",
    "HybridTree",
    "HybridTreeModel",
    "HybridTreeParser",
    "Judge",
    "Reply",
]
