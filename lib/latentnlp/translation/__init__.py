"""Word alignment and translation."""

from latentnlp.translation._model1 import ibm_model1
from latentnlp.translation.alignment._agreement import Agreement
from latentnlp.translation.alignment._aligner import Aligner, LinkPosteriors
from latentnlp.translation.alignment._symmetrize import symmetrize
from latentnlp.translation.lexicon._inducer import LexiconInducer, commonest_words
from latentnlp.translation.lexicon._matchings import WordPair, spelling_lexicon
from latentnlp.translation.names._matcher import NameMatch, NameMatcher
from latentnlp.translation.names._rules import LengthRatio, Maps, name_rules, romanisation
from latentnlp.translation.phrases._book import Phrasebook, PhraseEntry
from latentnlp.translation.phrases._extraction import phrase_pairs
from latentnlp.translation.phrases._translator import Translation, Translator

__all__ = [
    "Agreement",
    "Aligner",
    "LengthRatio",
    "LexiconInducer",
    "LinkPosteriors",
    "Maps",
    "NameMatch",
    "NameMatcher",
    "PhraseEntry",
    "Phrasebook",
    "Translation",
    "Translator",
    "WordPair",
    "commonest_words",
    "ibm_model1",
    "name_rules",
    "phrase_pairs",
    "romanisation",
    "spelling_lexicon",
    "symmetrize",
]
