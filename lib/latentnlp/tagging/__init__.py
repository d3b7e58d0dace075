"""Taggers learned from a word list or a few sentences, and raw text."""

from latentnlp.tagging._analysers import english_analyses, english_classes, learned_segments
from latentnlp.tagging._category_prior import CategoryPrior
from latentnlp.tagging._english import english_lemma, english_tagger, english_tags
from latentnlp.tagging._hmm import EM, Gibbs
from latentnlp.tagging._memm import MEMM
from latentnlp.tagging._minimisation import MinGreedy, WeightedMinimisation
from latentnlp.tagging._propagation import Propagation
from latentnlp.tagging._suggestions import Suggestion, suggest_words
from latentnlp.tagging._tagger import Tagger
from latentnlp.tagging._trace import Trace

__all__ = [
    "EM",
    "MEMM",
    "CategoryPrior",
    "Gibbs",
    "MinGreedy",
    "Propagation",
    "Suggestion",
    "Tagger",
    "Trace",
    "WeightedMinimisation",
    "english_analyses",
    "english_classes",
    "english_lemma",
    "english_tagger",
    "english_tags",
    "learned_segments",
    "suggest_words",
]
