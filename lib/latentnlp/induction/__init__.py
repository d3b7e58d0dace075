"""Structure that nobody labelled: word classes, word boundaries, grammars and sound changes."""

from latentnlp.induction._clusters import DocumentClusterer
from latentnlp.induction._segmenter import UnigramSegmenter
from latentnlp.induction._word_classes import WordClassHMM
from latentnlp.induction.diagnosis._distance import Distance, parameter_distance
from latentnlp.induction.diagnosis._dmv import GenerativeDMV
from latentnlp.induction.diagnosis._generative import GenerativeModel
from latentnlp.induction.diagnosis._hmm import GenerativeHMM
from latentnlp.induction.diagnosis._migrations import Migration, migrations
from latentnlp.induction.diagnosis._pcfg import GenerativePCFG
from latentnlp.induction.grammar._refined import LatentGrammar
from latentnlp.induction.phonology._sound_changes import SoundChange, SoundChangeModel, WordHistory
from latentnlp.induction.sampling._classes import BayesianHMM
from latentnlp.induction.sampling._fragments import FragmentGrammar
from latentnlp.induction.sampling._sampler import Sampler
from latentnlp.induction.sampling._words import BayesianSegmenter

__all__ = [
    "BayesianHMM",
    "BayesianSegmenter",
    "Distance",
    "DocumentClusterer",
    "FragmentGrammar",
    "GenerativeDMV",
    "GenerativeHMM",
    "GenerativeModel",
    "GenerativePCFG",
    "LatentGrammar",
    "Migration",
    "Sampler",
    "SoundChange",
    "SoundChangeModel",
    "UnigramSegmenter",
    "WordClassHMM",
    "WordHistory",
    "migrations",
    "parameter_distance",
]
