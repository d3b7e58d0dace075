"""Porter stems of English words."""

from functools import cache
from typing import Any

from latentnlp.core._tokens import is_number


@cache
def stem(word: str) -> str:
    return word if is_number(word) else _stemmer().stem(word)


@cache
def _stemmer() -> Any:
    from nltk.stem.porter import PorterStemmer

    return PorterStemmer()
