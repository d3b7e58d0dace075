"""The hybrid-tree semantic parser of Lu, Ng, Lee and Zettlemoyer (EMNLP 2008)."""

from latentnlp.semantic_parsing.hybrid_tree._model import HybridTreeModel, ScoredTree
from latentnlp.semantic_parsing.hybrid_tree._parser import Candidate, HybridTreeParser
from latentnlp.semantic_parsing.hybrid_tree._tree import HybridTree

__all__ = ["Candidate", "HybridTree", "HybridTreeModel", "HybridTreeParser", "ScoredTree"]
