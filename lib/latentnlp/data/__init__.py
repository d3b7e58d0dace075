"""The catalogue of public data, readers for users' files, and benchmark corpora."""

from latentnlp.data import samples
from latentnlp.data._catalogue import Dataset, DataUse, dataset, dataset_names
from latentnlp.data._database import read_answers
from latentnlp.data._fetch import fetch, fetch_all
from latentnlp.data._semantic import Example, SemanticCorpus, read_pairs
from latentnlp.data._semantic_benchmarks import geo250, geo880, geo880_multilingual, robocup_clang

__all__ = [
    "DataUse",
    "Dataset",
    "Example",
    "SemanticCorpus",
    "dataset",
    "dataset_names",
    "fetch",
    "fetch_all",
    "geo250",
    "geo880",
    "geo880_multilingual",
    "read_answers",
    "read_pairs",
    "robocup_clang",
    "samples",
]
