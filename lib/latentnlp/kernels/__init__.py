"""Compiled inference that knows no model: arrays in, arrays out."""

from latentnlp.kernels._chains import ChainCounts, Chains
from latentnlp.kernels._chart import ChartGrammar, Derivations, top_derivations
from latentnlp.kernels._checks import Paths
from latentnlp.kernels._eisner import best_projective_tree
from latentnlp.kernels._pcfg import Charts, RuleCounts
from latentnlp.kernels._segments import SegmentCounts, Segments
from latentnlp.kernels._valence import Dependencies, ValenceCounts

__all__ = [
    "ChainCounts",
    "Chains",
    "ChartGrammar",
    "Charts",
    "Dependencies",
    "Derivations",
    "Paths",
    "RuleCounts",
    "SegmentCounts",
    "Segments",
    "ValenceCounts",
    "best_projective_tree",
    "top_derivations",
]
