"""What a speaker knows of how names cross into another script."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from latentnlp.constraints import Rule
from latentnlp.core import InputError


@dataclass(frozen=True)
class Maps(Rule):
    """When a name begins with one of `letters`, that letter links to one of `partners`.

    With `everywhere`, so it does at any position. With `reverse`, the letters are the candidate's
    and the partners the name's. A space among the partners allows a blank.
    """

    letters: str
    partners: str
    everywhere: bool = False
    reverse: bool = False


@dataclass(frozen=True)
class LengthRatio(Rule):
    """Neither word is `factor` times as long as the other, or more."""

    factor: float = 2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 1 < self.factor < math.inf:
            raise InputError(f"the factor must be above 1, not {self.factor}")


def _listed(text: str) -> list[tuple[str, str]]:
    return [(pair[0], pair[2:]) for pair in text.split()]


# Escapes would be unreadable, so the letters that look like Latin ones stand as they are.
# ruff: noqa: RUF001
_TABLES = {
    "chinese": "",
    "hebrew": "א:a ב:b ג:g ד:d ה:h ו:v ז:z ח:h ט:t י:y כ:k ל:l מ:m נ:n ס:s פ:p צ:z ק:k ר:r ש:s ת:t",
    "russian": "а:a б:b в:v г:g д:d е:e ё:e ж:z з:z и:i й:i к:k л:l м:m н:n о:o п:p р:r с:s т:t у:u"
    " ф:f х:h ц:c ч:c ш:s щ:s ы:y э:e ю:u я:a",
}
# For a name's first letter, and then for a candidate's.
_FIRST_LETTERS = {
    "chinese": (
        "i:y u:w a:a m:m r:l l:l w:hwf y:y v:wbf s:sxz p:bp b:b q:k",
        "m:mn l:lr w:houvw s:sc p:p t:t d:td",
    ),
    "hebrew": (
        "b:ב d:ד f:פ l:ל m:מ n:נ r:ר t:טתצ s:סשז k:קכח z:זצס v:ובפ a:אעה e:אעהי o:אעה i:אעי g:גזח",
        "ב:bv ל:l מ:m נ:n ר:r ד:d פ:pfv",
    ),
    "russian": (
        "b:б d:д f:ф l:л m:м n:н p:пф r:р t:тцч k:кх v:вфб z:зцжс s:сшзщ",
        "л:l м:m н:n р:r",
    ),
}


def romanisation(language: str) -> Mapping[str, str]:
    """A Latin letter for each letter of "russian" or "hebrew". Pinyin, "chinese", needs none."""
    if language not in _TABLES:
        raise InputError.unknown("language", language, _TABLES)
    return dict(_listed(_TABLES[language]))


def name_rules(language: str) -> list[Rule]:
    """The length limit, and rules for first letters, for English names in that language.

    The Chinese ones are from Chang et al. (2009, Table 1). The others are model-written.
    """
    romanisation(language)
    forward, reverse = map(_listed, _FIRST_LETTERS[language])
    return [
        LengthRatio(),
        *(Maps(letter, partners) for letter, partners in forward),
        *(Maps(letter, partners, reverse=True) for letter, partners in reverse),
    ]
