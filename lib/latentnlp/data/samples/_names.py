"""Invented names: respelled in other scripts, and related to each other in sentences."""

import random
import re
from functools import cache

from latentnlp.core import InputError
from latentnlp.data._catalogue import DataUse
from latentnlp.data._names import NameCorpus
from latentnlp.data._relations import RelationSentence
from latentnlp.data._split import Split
from latentnlp.data.samples._grammar import SYLLABLES

_SOURCE = DataUse("sample_names", "sample")
_ONSETS, _VOWELS, _ENDS = (
    "b c ch d f j k l m n p ph r s sh t th v w",
    "a e i o u ee oo y",
    "n r l s x",
)

# ruff: noqa: RUF001
# Rough spelling habits. Where there are several spellings, one is drawn, and _ is nothing.
_SPELLINGS = {
    "russian": "ch:ч sh:ш th:т/с ph:ф ee:и oo:у a:а/э b:б c:к d:д e:е/э f:ф i:и/ай j:дж k:к l:л/ль"
    " m:м n:н o:о p:п r:р s:с/з t:т u:у/а/ю v:в w:у/в x:кс y:и/ай",
    "hebrew": "ch:צ sh:ש th:ת ph:פ ee:י oo:ו a:א/_/_ b:ב c:ק d:ד e:_/_/י f:פ i:י j:ג k:ק l:ל m:מ"
    " n:נ o:ו p:פ r:ר s:ס/ז t:ט u:ו v:ב/ו w:ו x:קס y:י",
    "chinese": "ch:q/ch sh:x/sh th:s ph:f ee:i oo:u a:a/e b:b c:k d:d e:ei/ai/e f:f i:i j:j/zh k:k"
    " l:l/er m:m n:n/ng o:uo/ao p:p/b r:l/er s:s/si t:t u:u v:w w:w x:kesi y:i/ai",
}
_TEMPLATES = {
    "Live_In": "Peop1 lives in Loc2|Peop1 , of Loc2|Peop1 was born in Loc2|Loc2 resident Peop1"
    "|Peop1 grew up near Loc2|Peop1 has settled in Loc2",
    "Work_For": "Peop1 works for Org2|Peop1 , of Org2|Org2 director Peop1|Peop1 has joined Org2"
    "|Org2 hired Peop1|Peop1 , a clerk at Org2",
    "OrgBased_In": "Org1 is based in Loc2|Org1 , of Loc2|Loc2 firm Org1|Org1 has its office in Loc2"
    "|Org1 was founded in Loc2",
    "Located_In": "Loc1 , Loc2|Loc1 lies in Loc2|Loc2 village of Loc1|Loc1 is a part of Loc2",
    "Kill": "Peop1 shot Peop2|Peop2 was poisoned by Peop1|Peop1 , who killed Peop2",
    "": "Peop1 visited Loc2|Peop1 met Peop2|Org1 sued Org2|Peop1 wrote to Org2|Loc1 and Loc2"
    "|Org1 sells in Loc2|Peop1 left on Other2|Org1 was closed in Other2|Peop1 was seen in Loc2",
}
_MARKS = {
    "Peop": "Smith Lee Stone",
    "Org": "Bank Works Lee",
    "Loc": "Bay Hill Stone",
    "Other": "Day",
}


@cache
def names(language: str) -> NameCorpus:
    """800 names with rough spellings in "russian", "hebrew" or the pinyin of "chinese"."""
    if language not in _SPELLINGS:
        raise InputError.unknown("language", language, _SPELLINGS)
    spellings = {
        entry.split(":")[0]: entry.split(":")[1].split("/")
        for entry in _SPELLINGS[language].split()
    }
    draw, found = random.Random(920), dict[str, str]()
    while len(found) < 800:
        parts = [_ONSETS, _VOWELS] * (2 + (draw.random() < 0.3)) + [_ENDS] * (draw.random() < 0.5)
        sounds = [draw.choices(options.split())[0] for options in parts]
        if "".join(sounds) not in found.values():
            spelled = "".join(draw.choices(spellings[sound])[0] for sound in sounds)
            found[spelled.replace("_", "")] = "".join(sounds)
    return NameCorpus(_SOURCE, [(name, other) for other, name in found.items()], list(found))


@cache
def relations() -> Split[RelationSentence]:
    """200, 50 and 50 sentences of two clauses each, with the labels of `data.conll2004`."""
    draw, found = random.Random(930), []
    for _ in range(300):
        words, mentions, types = list[str](), list[tuple[int, int]](), []
        related: dict[tuple[int, int], str] = {}
        for ending in (draw.choices(["and", "but", ";"])[0], "."):
            name, places = draw.choices(list(_TEMPLATES), [2, 2, 2, 2, 1, 5])[0], {}
            for token in draw.choices(_TEMPLATES[name].split("|"))[0].split():
                said = [token]
                if slot := re.fullmatch(r"(\w+)([12])", token):
                    said = _mention(draw, slot[1])
                    places[slot[2]] = len(mentions)
                    mentions.append((len(words), len(words) + len(said)))
                    types.append(slot[1])
                words += said
            words.append(ending)
            related |= {(places["1"], places["2"]): name} if name else {}
        found.append(RelationSentence(tuple(words), tuple(mentions), tuple(types), related))
    return Split(_SOURCE, found[:200], found[200:250], found[250:])


def _mention(draw: random.Random, kind: str) -> list[str]:
    """Each type favours some endings."""
    first = 3 * list(_MARKS).index(kind)
    name = draw.choices(SYLLABLES)[0] + draw.choices((SYLLABLES * 2)[first : first + 4])[0]
    return [name.title(), *draw.choices(_MARKS[kind].split(), k=draw.random() < 0.5)]
