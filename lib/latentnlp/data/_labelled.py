"""Documents with classes, and sentences with word boundaries."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from latentnlp.data._catalogue import DataUse
from latentnlp.data._fetch import fetch
from latentnlp.data._nltk import zipped_texts
from latentnlp.data._split import Split, dealt
from latentnlp.data._text import read_lines


class Document(NamedTuple):
    words: Sequence[str]
    label: str


@dataclass(frozen=True)
class DocumentCorpus:
    source: DataUse
    documents: Sequence[Document] = field(repr=False)


@dataclass(frozen=True)
class SegmentedCorpus:
    """Sentences as lists of words. A segmenter sees them with the words run together."""

    source: DataUse
    sentences: Sequence[Sequence[str]] = field(repr=False)


@cache
def newsgroups(drop_commonest: int = 50, least_count: int = 5) -> DocumentCorpus:
    """18,221 postings to 20 groups, as bags of words with no stop words, sorted by group."""
    from scipy.io import loadmat

    content = loadmat(fetch("newsgroups20", "20newsgroups.mat"))
    counts = content["A"].tocsr()
    words = np.array([str(cell[0][0]) for cell in content["vocab"]], dtype=object)
    totals = Counter(dict(enumerate(np.ravel(counts.sum(0)))))
    kept = sorted(n for n, total in totals.most_common()[drop_commonest:] if total >= least_count)
    counts = counts[:, kept]
    tokens = np.repeat(words[kept][counts.indices], counts.data.astype(int))
    bags = np.split(tokens, np.cumsum(np.ravel(counts.sum(1)).astype(int))[:-1])
    documents = zip(map(tuple, bags), map(str, content["gnd3"].ravel()), strict=True)
    return DocumentCorpus(DataUse("newsgroups20", "substitute"), [Document(*d) for d in documents])


@cache
def bernstein_ratner() -> SegmentedCorpus:
    """9,790 utterances of speech to children, with one character for each phoneme."""
    lines = read_lines(fetch("br_phono", "br-phono.txt"))
    return SegmentedCorpus(DataUse("br_phono", "same"), [line.split() for line in lines if line])


@cache
def sinica() -> SegmentedCorpus:
    """The words of the 10,000 Chinese clauses of the Sinica Treebank sample."""
    lines = zipped_texts("sinica_treebank", "parsed")[0].splitlines()
    leaves = (re.findall(r":([^:|()\s]+)[|)]", line.rpartition("#")[0]) for line in lines)
    return SegmentedCorpus(DataUse("nltk", "substitute"), [words for words in leaves if words])


@cache
def atheism_christian() -> DocumentCorpus:
    """Wang and Manning's 1,427 postings to two groups. Words are known only by their numbers."""
    from scipy.io import loadmat

    content = loadmat(fetch("newsgroups_atheism_christian", "example_data.mat"))
    matrix = content["X"].tocsr()
    bags = np.split(matrix.indices.astype(str).astype(object), matrix.indptr[1:-1])
    labels = map(str, content["y"].ravel())
    documents = [Document(tuple(bag), label) for bag, label in zip(bags, labels, strict=True)]
    return DocumentCorpus(DataUse("newsgroups_atheism_christian", "same"), documents)


@cache
def reuters8() -> Split[Document]:
    """News in eight classes, with the usual test set. Every fifth training story is `dev`."""
    index, texts = (read_lines(fetch("reuters_r8", name)) for name in ("R8.txt", "R8.clean.txt"))
    parts: dict[str, list[Document]] = {"train": [], "test": []}
    for line, text in zip(filter(None, index), filter(None, texts), strict=True):
        _, part, label = line.split("\t")
        parts[part].append(Document(text.split(), label))
    source = DataUse("reuters_r8", "substitute")
    split = dealt(source, [[document] for document in parts["train"]], "ttttd")
    return Split(source, split.train, split.dev, parts["test"])
