"""Words as phonemes in the IPA, and a rough class for each phoneme."""

import re
import unicodedata
from collections.abc import Sequence

# ruff: noqa: RUF001
# Dentals and retroflexes go with the alveolars, and all places behind the velum with the velars.
_LETTERS = {
    "rounded": "uoɔʊyʏøœɶɒʉɵɞ",
    "unrounded": "aeiɛɪɨɐəæɑɜɘɤɯʌ",
    "bilabial": "pbmɸβʙɓwʍ",
    "labiodental": "fvɱʋⱱ",
    "alveolar": "tdnszrɾɹlɬɮɺɫɗθðʦʣʈɖɳʂʐɽɻɭ",
    "postalveolar": "ʃʒʧʤ",
    "palatal": "jɲʎcɟçʝɥɕʑʄ",
    "velar": "kgɡŋxɣɰʟɠqɢɴχʁʀħʕhɦʔ",
}
_CLASSES = {letter: name for name, letters in _LETTERS.items() for letter in letters}
_TIES = "\u0361\u035c"
_PROSODY = re.compile("[ˈˌ.*]")


def natural_class(phoneme: str) -> str:
    """A vowel's rounding, or a consonant's place. An affricate goes by its end; else "other"."""
    plain = unicodedata.normalize("NFC", phoneme.lower())
    bases = (x if x in _CLASSES else unicodedata.normalize("NFD", x)[0] for x in plain)
    found = [_CLASSES[letter] for letter in bases if letter in _CLASSES] or ["other"]
    return found[0] if found[0].endswith("rounded") else found[-1]


def phonemes(word: str | Sequence[str]) -> tuple[str, ...]:
    """Text is cut at its spaces. With none, each letter is a phoneme, with its marks and ties.

    Enclosing slashes or brackets go, as do the marks of stress, syllables and reconstruction.
    """
    if not isinstance(word, str):
        return tuple(unicodedata.normalize("NFC", phoneme) for phoneme in word)
    text = _PROSODY.sub("", unicodedata.normalize("NFC", word)).strip().strip("/[]")
    if len(text.split()) > 1:
        return tuple(text.split())
    found: list[str] = []
    for letter in text.strip():
        attached = unicodedata.category(letter) in ("Mn", "Mc", "Lm", "Sk") or letter == ":"
        if found and (attached or found[-1][-1] in _TIES):
            found[-1] += letter
        else:
            found.append(letter)
    return tuple(found)
