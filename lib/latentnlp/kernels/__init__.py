"""Compiled inference that knows no model: arrays in, arrays out."""

from latentnlp.kernels._chart import ChartGrammar, Derivations, top_derivations

__all__ = ["ChartGrammar", "Derivations", "top_derivations"]
