"""Structure that nobody labelled: word classes, clusters, word boundaries and grammars."""

from latentnlp.induction._clusters import DocumentClusterer
from latentnlp.induction._segmenter import UnigramSegmenter
from latentnlp.induction._word_classes import WordClassHMM
from latentnlp.induction.grammar._refined import LatentGrammar
from latentnlp.induction.sampling._classes import BayesianHMM
from latentnlp.induction.sampling._fragments import FragmentGrammar
from latentnlp.induction.sampling._sampler import Sampler
from latentnlp.induction.sampling._words import BayesianSegmenter

__all__ = [
    "BayesianHMM",
    "BayesianSegmenter",
    "DocumentClusterer",
    "FragmentGrammar",
    "LatentGrammar",
    "Sampler",
    "UnigramSegmenter",
    "WordClassHMM",
]
