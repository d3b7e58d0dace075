"""Finding things in web pages and in running text."""

from latentnlp.extraction.linking._candidates import Candidates
from latentnlp.extraction.linking._collective import choose_jointly
from latentnlp.extraction.linking._lexicon import AnchorLexicon
from latentnlp.extraction.linking._linker import MessageLinker, ThresholdLinker
from latentnlp.extraction.linking._tweets import normalise_tweet
from latentnlp.extraction.linking._wikifier import Wikifier
from latentnlp.extraction.lists._extractor import ExtractedList, ListExtractor, SuffixBaseline
from latentnlp.extraction.lists._page import Page

__all__ = [
    "AnchorLexicon",
    "Candidates",
    "ExtractedList",
    "ListExtractor",
    "MessageLinker",
    "Page",
    "SuffixBaseline",
    "ThresholdLinker",
    "Wikifier",
    "choose_jointly",
    "normalise_tweet",
]
