"""What every model shares: terms, typed meanings, vocabularies and errors."""

from latentnlp.core._errors import DataUnavailableError, InputError, LatentNLPError
from latentnlp.core._meanings import Meaning, Production, canonical_form
from latentnlp.core._terms import Term, parse_term
from latentnlp.core._tokens import tokenize

__all__ = [
    "DataUnavailableError",
    "InputError",
    "LatentNLPError",
    "Meaning",
    "Production",
    "Term",
    "canonical_form",
    "parse_term",
    "tokenize",
]
