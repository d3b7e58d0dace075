"""Logic for language: formulas, boxes, proofs, and Markov logic."""

from latentnlp.logic.composition._discourse import Check, Discourse, Thread
from latentnlp.logic.composition._glue import glue_premises, glue_readings
from latentnlp.logic.composition._grammars import grammar_readings
from latentnlp.logic.composition._holes import Underspecified
from latentnlp.logic.composition._text import logical_form
from latentnlp.logic.composition._trees import spacy_parser
from latentnlp.logic.formulas._boxes import box_from_clauses, first_order, resolve_pronouns
from latentnlp.logic.formulas._models import Model
from latentnlp.logic.formulas._proving import Proof, equivalent, prove, satisfy
from latentnlp.logic.formulas._reading import parse_formula
from latentnlp.logic.formulas._reduction import simplify, type_of
from latentnlp.logic.formulas._terms import Apply, Binary, Bind, Box, Expression, Not, Symbol
from latentnlp.logic.inference._baselines import vector_similarities
from latentnlp.logic.inference._entailment import Entailer, Inference
from latentnlp.logic.inference._flattening import flatten
from latentnlp.logic.inference._similarity import Score, Scorer
from latentnlp.logic.inference._substitutes import SentenceSpace
from latentnlp.logic.markov._grounding import NetworkTooLargeError
from latentnlp.logic.markov._network import HARD, MarkovLogic, Rule, read_rules

__all__ = [
    "HARD",
    "Apply",
    "Binary",
    "Bind",
    "Box",
    "Check",
    "Discourse",
    "Entailer",
    "Expression",
    "Inference",
    "MarkovLogic",
    "Model",
    "NetworkTooLargeError",
    "Not",
    "Proof",
    "Rule",
    "Score",
    "Scorer",
    "SentenceSpace",
    "Symbol",
    "Thread",
    "Underspecified",
    "box_from_clauses",
    "equivalent",
    "first_order",
    "flatten",
    "glue_premises",
    "glue_readings",
    "grammar_readings",
    "logical_form",
    "parse_formula",
    "prove",
    "read_rules",
    "resolve_pronouns",
    "satisfy",
    "simplify",
    "spacy_parser",
    "type_of",
    "vector_similarities",
]
