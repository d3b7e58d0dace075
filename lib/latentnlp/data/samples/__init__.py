"""Small built-in worlds, so that every notebook runs with no download.

All of them, translations included, are model-written for this project. They show how a method
behaves; scores on them say nothing about real text.
"""

from latentnlp.data.samples._citations import citations
from latentnlp.data.samples._cognates import cognates, sound_laws
from latentnlp.data.samples._constituents import trees
from latentnlp.data.samples._inferences import Entailment, entailment_examples, word_senses
from latentnlp.data.samples._monolingual import monolingual_texts
from latentnlp.data.samples._names import names, relations
from latentnlp.data.samples._pages import list_pages
from latentnlp.data.samples._rooms import Room, rooms
from latentnlp.data.samples._scenarios import forecasts, recaps, sportscasts, winds
from latentnlp.data.samples._semantic import coaching, geography, geography_by_language, path
from latentnlp.data.samples._structured import entities, preposition_senses, treebank
from latentnlp.data.samples._tagging import tagging
from latentnlp.data.samples._text import documents, english, parallel_text, translations, utterances
from latentnlp.data.samples._thesaurus import answer_candidates, sentence_pairs, thesaurus
from latentnlp.data.samples._wiki import linked_tweets, wiki
from latentnlp.data.samples._world import world_paraphrases, world_questions, world_vectors

__all__ = [
    "Entailment",
    "Room",
    "answer_candidates",
    "citations",
    "coaching",
    "cognates",
    "documents",
    "english",
    "entailment_examples",
    "entities",
    "forecasts",
    "geography",
    "geography_by_language",
    "linked_tweets",
    "list_pages",
    "monolingual_texts",
    "names",
    "parallel_text",
    "path",
    "preposition_senses",
    "recaps",
    "relations",
    "rooms",
    "sentence_pairs",
    "sound_laws",
    "sportscasts",
    "tagging",
    "thesaurus",
    "translations",
    "treebank",
    "trees",
    "utterances",
    "wiki",
    "winds",
    "word_senses",
    "world_paraphrases",
    "world_questions",
    "world_vectors",
]
