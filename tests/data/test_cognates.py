# ruff: noqa: RUF001
import itertools

import pytest
from rapidfuzz.distance import Levenshtein

from latentnlp import data, metrics
from latentnlp.core import InputError
from latentnlp.core._phonemes import _LETTERS, natural_class, phonemes


@pytest.mark.parametrize(
    ("word", "wanted"),
    [
        ("/ˈt͡ʃaː.o/", "t͡ʃ aː o"),
        ("*kʷe\u0303n", "kʷ ẽ n"),
        ("tʃ a u", "tʃ a u"),
        ("[ɐ̃w]", "ɐ̃ w"),
    ],
)
def test_words_are_cut_into_phonemes(word, wanted):
    assert phonemes(word) == tuple(wanted.split())


def test_a_complex_phoneme_has_the_class_of_its_main_part():
    wanted = {
        "tʃ": "postalveolar",
        "kʷ": "velar",
        "au": "unrounded",
        "ũ": "rounded",
        "ç": "palatal",
    }
    assert {x: natural_class(x) for x in wanted} == wanted
    assert natural_class("ж") == "other"


def test_the_classes_agree_with_panphon():
    import panphon

    table = panphon.FeatureTable()
    features = {
        "rounded": {"syl": 1, "round": 1},
        "unrounded": {"syl": 1, "round": -1},
        "bilabial": {"syl": -1, "lab": 1},
        "labiodental": {"syl": -1, "lab": 1},
        "alveolar": {"syl": -1, "cor": 1},
        "postalveolar": {"cor": 1, "ant": -1},
        "palatal": {"syl": -1, "hi": 1, "back": -1},
        "velar": {"syl": -1, "cor": -1, "lab": -1, "ant": -1},
    }
    known = [(x, name) for name, row in _LETTERS.items() for x in row if table.seg_known(x)]
    assert len(known) > 85
    assert [x for x, name in known if not table.fts(x).match(features[name])] == []


@pytest.mark.parametrize(
    ("separator", "encoding"), [(",", "utf-8-sig"), ("\t", "utf-16"), (";", "utf-8")]
)
def test_a_table_of_cognates_is_read(tmp_path, separator, encoding):
    rows = [["la", "it", "es"], ["werbum", "v ɛ r b o", "-"], ["", "na", "?"]]
    text = "".join(separator.join(row) + "\r\n" for row in rows)
    (tmp_path / "words.csv").write_bytes(text.encode(encoding))
    wanted = [{"la": tuple("werbum"), "it": tuple("vɛrbo")}, {"it": ("n", "a")}]
    assert data.read_cognates(tmp_path / "words.csv") == wanted


@pytest.mark.parametrize(
    ("text", "cause"),
    [("la,la\na,b\n", "two columns"), ("la,it\n", "and rows"), ("la,it\na,b\na,b,c\n", "line 3")],
)
def test_a_bad_table_is_named(tmp_path, text, cause):
    (tmp_path / "words.csv").write_text(text)
    with pytest.raises(InputError, match=f"words.csv.*{cause}"):
        data.read_cognates(tmp_path / "words.csv")


@pytest.mark.real_data("romance_cognates")
def test_the_romance_sets_pass_the_papers_filter():
    sets = data.romance_cognates().sets
    assert (len(sets), sum(x["la"][-1] == "m" for x in sets)) == (1079, 774)
    for a, b in (pair for x in sets for pair in itertools.combinations(x.values(), 2)):
        assert metrics.edit_distance(a, b) == Levenshtein.distance(a, b) <= 0.3501 * len(a + b)
