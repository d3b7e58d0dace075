"""Meanings from a feature grammar, by NLTK's chart parser."""

from functools import cache
from typing import Any

from latentnlp.core import InputError
from latentnlp.logic.formulas._reading import parse_formula
from latentnlp.logic.formulas._reduction import simplify
from latentnlp.logic.formulas._terms import Expression


def grammar_readings(grammar: str, sentence: str) -> list[Expression]:
    """The different `SEM` values of a sentence's parses, under the text of an `.fcfg` grammar.

    A grammar that mentions `DRS(` or `([` is read as building boxes.
    """
    try:
        trees = list(_parser(grammar).parse(sentence.split()))
    except ValueError as error:
        raise InputError(str(error)) from None
    found = (simplify(parse_formula(str(x.label()["SEM"]))) for x in trees if "SEM" in x.label())
    return sorted({x.renamed() for x in found}, key=str)


@cache
def _parser(grammar: str) -> Any:
    from nltk.grammar import FeatureGrammar
    from nltk.parse import FeatureChartParser
    from nltk.sem.drt import DrtParser

    boxes = DrtParser() if "DRS(" in grammar or "([" in grammar else None
    return FeatureChartParser(FeatureGrammar.fromstring(grammar, logic_parser=boxes))
