import pytest

from latentnlp.data import ParsedSentence
from latentnlp.metrics import attachment_counts, attachment_scores, entity_counts, entity_spans


def test_spans_by_hand():
    tags = ["I-PER", "I-PER", "B-PER", "O", "I-LOC", "I-ORG", "ORG", "O", "ORG"]
    wanted = [(0, 2, "PER"), (2, 3, "PER"), (4, 5, "LOC"), (5, 7, "ORG"), (8, 9, "ORG")]
    assert entity_spans(tags) == wanted


def test_entity_counts_by_hand():
    found, gold = [["PER", "O", "LOC", "LOC"]], [("abcd", ["B-PER", "I-PER", "B-LOC", "I-LOC"])]
    assert entity_counts(found, gold).tolist() == [[1, 2, 2]]
    assert entity_counts(found, gold, tokens=True).tolist() == [[3, 3, 4]]
    assert entity_counts(found, gold, only="PER").tolist() == [[0, 1, 1]]


@pytest.mark.parametrize(
    ("skip", "wanted"),
    [
        ("nothing", (50, 100 / 3, 250 / 3, 40, 100, 0, 25)),
        ("unicode", (75, 50, 75, 200 / 3, 100, 0, 50)),
        ("penn", (100, 200 / 3, 200 / 3, 100, 100, 100, 100)),
    ],
)
def test_attachment_by_hand(skip, wanted):
    words, tags = ["``", "U.S.", "dogs", "bark", "¿", "..."], ["``", "NNP", "NNS", "VBP", ".", ":"]
    gold = ParsedSentence(words, tags, [4, 3, 4, 0, 4, 4], list("pnsrpp"))
    found = ParsedSentence(words, tags, [2, 3, 4, 0, 3, 5], list("pnorpp"))
    assert attachment_scores(*attachment_counts([found], [gold], skip)[0]) == pytest.approx(wanted)
