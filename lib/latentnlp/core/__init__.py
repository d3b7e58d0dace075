"""What every model shares: terms, typed meanings, vocabularies and errors."""

from latentnlp.core._ccg import Atom, Category, Functor, combinable, parse_category
from latentnlp.core._constituents import Tree
from latentnlp.core._errors import DataUnavailableError, InputError, LatentNLPError
from latentnlp.core._heads import projectivize
from latentnlp.core._meanings import Meaning, Production, canonical_form
from latentnlp.core._records import FieldSpan, Mention, Record, schema_of
from latentnlp.core._terms import Term, parse_term
from latentnlp.core._tokens import UNTAGGED, tokenize

__all__ = [
    "UNTAGGED",
    "Atom",
    "Category",
    "DataUnavailableError",
    "FieldSpan",
    "Functor",
    "InputError",
    "LatentNLPError",
    "Meaning",
    "Mention",
    "Production",
    "Record",
    "Term",
    "Tree",
    "canonical_form",
    "combinable",
    "parse_category",
    "parse_term",
    "projectivize",
    "schema_of",
    "tokenize",
]
