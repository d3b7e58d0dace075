"""Structure from raw text alone: word classes, document clusters and word boundaries."""

from latentnlp.induction._clusters import DocumentClusterer
from latentnlp.induction._segmenter import UnigramSegmenter
from latentnlp.induction._word_classes import WordClassHMM

__all__ = ["DocumentClusterer", "UnigramSegmenter", "WordClassHMM"]
