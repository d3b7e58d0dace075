"""Worlds and lexicons for DCS: the papers' benchmarks, and any relational database."""

from latentnlp.semantic_parsing.domains._benchmark import Answered, Benchmark
from latentnlp.semantic_parsing.domains._company import sample_company
from latentnlp.semantic_parsing.domains._geo import geo, sample_geography
from latentnlp.semantic_parsing.domains._jobs import jobs

__all__ = ["Answered", "Benchmark", "geo", "jobs", "sample_company", "sample_geography"]
