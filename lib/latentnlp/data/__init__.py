"""The catalogue of public data, readers for users' files, and benchmark corpora."""

from latentnlp.data import samples
from latentnlp.data._annotation import (
    TaggingCorpus,
    TimedAnnotation,
    first_tokens,
    simulated_annotation,
    tag_dictionary,
)
from latentnlp.data._catalogue import Dataset, DataUse, dataset, dataset_names
from latentnlp.data._database import read_answers
from latentnlp.data._english import conll2000, craft, wsj_sample
from latentnlp.data._fetch import fetch, fetch_all
from latentnlp.data._hansards import hansards
from latentnlp.data._labelled import (
    Document,
    DocumentCorpus,
    SegmentedCorpus,
    bernstein_ratner,
    newsgroups,
    sinica,
)
from latentnlp.data._parallel import (
    AlignedText,
    GoldLinks,
    ParallelCorpus,
    read_links,
    read_parallel,
)
from latentnlp.data._semantic import Example, SemanticCorpus, read_pairs
from latentnlp.data._semantic_benchmarks import geo250, geo880, geo880_multilingual, robocup_clang
from latentnlp.data._tag_files import read_analyses, read_tag_dictionary, read_tagged
from latentnlp.data._tagged import TaggedCorpus, TaggedSentence
from latentnlp.data._tagging_benchmarks import (
    brown_tagging,
    kinyarwanda,
    malagasy,
    pmb_supertags,
    tut,
    wsj_tagging,
)
from latentnlp.data._text import read_sentences

__all__ = [
    "AlignedText",
    "DataUse",
    "Dataset",
    "Document",
    "DocumentCorpus",
    "Example",
    "GoldLinks",
    "ParallelCorpus",
    "SegmentedCorpus",
    "SemanticCorpus",
    "TaggedCorpus",
    "TaggedSentence",
    "TaggingCorpus",
    "TimedAnnotation",
    "bernstein_ratner",
    "brown_tagging",
    "conll2000",
    "craft",
    "dataset",
    "dataset_names",
    "fetch",
    "fetch_all",
    "first_tokens",
    "geo250",
    "geo880",
    "geo880_multilingual",
    "hansards",
    "kinyarwanda",
    "malagasy",
    "newsgroups",
    "pmb_supertags",
    "read_analyses",
    "read_answers",
    "read_links",
    "read_pairs",
    "read_parallel",
    "read_sentences",
    "read_tag_dictionary",
    "read_tagged",
    "robocup_clang",
    "samples",
    "simulated_annotation",
    "sinica",
    "tag_dictionary",
    "tut",
    "wsj_sample",
    "wsj_tagging",
]
