import itertools

import pytest
import sacrebleu
from hypothesis import given
from hypothesis import strategies as st

from latentnlp import data, metrics
from latentnlp.core import Mention, Record
from latentnlp.data import GoldLine, Scenario
from latentnlp.metrics._bleu import _near

TEXTS = st.lists(st.sampled_from(["a", "1", "5", "9"]), max_size=6)


def test_bleu_is_sacrebleus():
    texts = [x.words for x in data.samples.forecasts().scenarios]
    ours, theirs = [(), *texts[1:100]], texts[100:200]
    lines = [list(map(" ".join, side)) for side in (ours, theirs)]
    wanted = sacrebleu.corpus_bleu(lines[0], lines[1:], "none", tokenize="none", force=True).score
    assert metrics.bleu(*metrics.bleu_counts(ours, theirs).sum(0)) == pytest.approx(wanted)
    assert metrics.bleu(*metrics.bleu_counts(ours, theirs, 5).sum(0)) > wanted > 0


@given(TEXTS, TEXTS, st.integers(1, 3))
def test_near_numbers_are_paired_off_in_the_best_way(ours, theirs, order):
    def close(first, second):
        pairs = zip(first, second, strict=True)
        return all(a == b or ("a" not in (a, b) and abs(int(a) - int(b)) <= 4) for a, b in pairs)

    grams = ([x[n : n + order] for n in range(len(x) - order + 1)] for x in (ours, theirs))
    few, many = sorted(grams, key=len)
    best = max(sum(map(close, few, chosen)) for chosen in itertools.permutations(many, len(few)))
    assert _near(ours, theirs, order, 4) == best
    assert _near(ours, theirs, order, 0) == metrics.bleu_counts([ours], [theirs])[0, 1 + order]


def test_links_are_by_line_and_by_the_records_value():
    kick, stop, goal = (Record(name, {}) for name in ("kick", "stop", "goal"))
    lines = GoldLine(0, 2, (kick,)), GoldLine(2, 4, (goal, kick))
    gold = Scenario([kick, kick, stop], "a b c d".split(), lines)
    found = [Mention(1, 0, 1, ()), Mention(2, 1, 3, ()), Mention(None, 3, 4, ())]
    assert metrics.mention_counts([found], [gold]).tolist() == [[1, 3, 3]]
    assert metrics.mention_counts([found], [gold], by_line=False).tolist() == [[1, 2, 2]]
