import math
from collections import Counter
from pathlib import Path

import pytest

from latentnlp import data, metrics
from latentnlp.core import FieldSpan, InputError, Mention, Record
from latentnlp.data import Scenario
from latentnlp.grounding import (
    WIND_TRIGGER,
    RecordAligner,
    RecordGenerator,
    wind_mentions,
    with_wind_changes,
)
from latentnlp.grounding.generation._decisions import levels
from latentnlp.grounding.generation._search import following
from latentnlp.grounding.generation._templates import extracted, shown

TRAIN, TEST = data.samples.forecasts().parts
SKY = Record("skyCover", {"time": "night", "mode": "50-75"})
HEAT = Record("temperature", {"time": "night", "min": 44, "mean": 49, "max": 60})
WORDS = "mostly cloudy , with a low around 45 .".split()


def mention(record, *spans):
    return Mention(record, spans[0][1], spans[-1][2], tuple(FieldSpan(*span) for span in spans))


def bleu(texts, scenarios):
    counts = metrics.bleu_counts([x.words for x in texts], [x.words for x in scenarios])
    return metrics.bleu(*counts.sum(0))


@pytest.fixture(scope="module")
def aligner():
    return RecordAligner().fit(TRAIN)


@pytest.fixture(scope="module")
def model(aligner):
    return RecordGenerator().fit(TRAIN, aligner)


def test_the_alignment_of_figure_5_gives_its_four_templates():
    first = mention(0, ("mode", 0, 3))
    second = mention(1, (None, 3, 5), ("time", 5, 7), ("min", 7, 8), ("mean", 8, 9))
    found = [extracted(*x, None)[0] for x in [(SKY, WORDS, first), (HEAT, WORDS, second)]]
    assert [shown(x.coarse) for x in found] == ["[mode]", "with a [time] [min] [mean]"]
    assert [shown(x.base) for x in found] == ["mostly cloudy ,", "with a low around [min] ."]


def test_a_trigger_or_the_value_itself_makes_a_slot():
    record, words = (
        Record("pass", {"arg": "pink1", "to": ("Ann", "Lee")}),
        "the pink goalie to Lee".split(),
    )
    own = mention(0, ("arg", 0, 3), ("to", 3, 5))
    assert str(extracted(record, words, own, None)[0]) == "the pink goalie to [to]"
    template, fills = extracted(record, words, own, r"pink\S*( goalie)?")
    assert (str(template), fills[0]) == ("the [arg] to [to]", ("pink1", "pink goalie"))


def test_the_decisions_of_figure_3_have_its_features():
    spans = (None, 3, 5), ("time", 5, 7), ("min", 7, 8), (None, 8, 9)
    mentions = [mention(0, ("mode", 0, 2), (None, 2, 3)), mention(1, *spans)]
    model = RecordGenerator().fit([Scenario([SKY, HEAT], WORDS)] * 5, [mentions] * 5)
    (text,) = model.predict([[SKY, HEAT]])
    assert str(text) == "mostly cloudy, with a low around 44."
    decisions = model.explain([SKY, HEAT], text)
    assert [x.kind for x in decisions] == ["record", "fields", "template"] * 2 + ["record"]
    contexts = "R1 after skyCover", "R1 after (start) skyCover", "R2 said skyCover", "R3 new"
    values = "time=night", *(f"{field}=very high" for field in ("min", "mean", "max"))
    wanted = {f"{x} | temperature" for x in (*contexts, *(f"R4 {value}" for value in values))}
    assert set(decisions[3].features) == wanted
    assert set(decisions[4].features) == {
        f"{x} | temperature {{min, time}}" for x in ("F1", "F2 time=night", "F2 min=very high")
    }
    labels = "base with a low around [min] .", "coarse with a [time] [min] ."
    wanted = {f"{x} | {y}" for x in ("W1", "W2 time=night", "W2 min=very high") for y in labels}
    assert set(decisions[5].features) == {*wanted, "W3 language model"}
    assert "R5 language model | (stop)" in decisions[6].features


def test_a_number_is_shared_between_two_levels():
    knots = [0, 10, 20, 30, 100]
    assert levels(12, knots) == [("low", pytest.approx(0.8)), ("medium", pytest.approx(0.2))]
    assert [levels(x, knots) for x in (-5, 20, 100)] == [
        [(x, 1)] for x in ("very low", "medium", "very high")
    ]


def every_text(model, process, draft):
    if draft.done:
        return [draft]
    return [
        y
        for x in following(model._weights, process, draft, 99, None)
        for y in every_text(model, process, x)
    ]


def test_a_wide_beam_finds_the_best_of_all_texts_and_samples_follow_them(aligner):
    model = RecordGenerator(sigma=0.2).fit(TRAIN, aligner)
    model._learned["longest"] = 2
    for scenario in TEST[:3]:
        records = [scenario.records[n] for n in (0, 3, 4)]
        process = model._process(records)
        texts = every_text(model, process, process.start())
        (best,), (greedy,) = (model.predict([records], beam) for beam in (5000, 1))
        assert best.log_probability == pytest.approx(max(x.log_probability for x in texts))
        assert greedy.log_probability <= best.log_probability
    firsts = Counter(x.choices[0] for x in model.predict([records] * 600, seed=0))
    chance = model.explain(records, greedy)[0].chance
    assert firsts[greedy.choices[0]] / 600 == pytest.approx(chance, abs=0.06)


def test_values_matter_and_the_explanation_adds_up(model, aligner):
    baseline = RecordGenerator(features=RecordGenerator.BASELINE).fit(TRAIN, aligner)
    texts = model.predict(TEST)
    assert bleu(texts, TEST) > 70 > 55 > bleu(baseline.predict(TEST), TEST)
    chances = [x.chance for x in model.explain(TEST[0].records, texts[0])]
    assert math.log(math.prod(chances)) == pytest.approx(texts[0].log_probability)
    assert any(x.startswith("with a high near [max]") for x in model.templates["temperature"])


def test_one_record_with_a_new_name():
    comments = data.samples.sportscasts().scenarios
    model = RecordGenerator("one").fit(comments)
    records = [Record("ballstopped", {}), Record("pass", {"arg1": "pink1", "arg2": "Zed"})]
    texts = model.predict([records[1:], []], all_fields=True)
    assert [str(text) for text in texts] == ["pink1 passes to Zed", ""]
    assert len(model.predict([records])[0].mentions) == 1


def test_winds_are_aligned_and_hints_tell_backing_from_veering():
    winds = [
        x._replace(records=with_wind_changes(x.records)) for x in data.samples.winds(60).scenarios
    ]
    model = RecordGenerator("all", trigger=WIND_TRIGGER, template_hints=["turn and change"])
    model.fit(winds, map(wind_mentions, winds))
    first = Record("wind", {"dir": "n", "min": 20, "max": 24, "time": "0600"})
    for way, verb in ("nw", "backing"), ("ne", "veering"):
        later = Record("wind", {"dir": way, "min": 14, "max": 18, "time": "1200"})
        (text,) = model.predict([with_wind_changes([first, later])])
        assert str(text) == f"n ly 20 - 24 {verb} {way} 14 - 18 by midday"


def test_a_wind_with_no_speed_is_anchored_at_its_direction():
    words = (
        "s - sw 16 - 20 gusts 30 gradually backing sse by early afternoon then 8 or less".split()
    )
    fields = (
        {"dir": "s", "min": 16, "max": 20, "gust min": 30},
        {"dir": "sse", "time": "1500"},
        {"min": 8},
    )
    records = [Record("wind", x) for x in fields]
    found = [
        extracted(r, words, m, WIND_TRIGGER)[0]
        for r, m in zip(records, wind_mentions(Scenario(records, words)), strict=True)
    ]
    wanted = [
        "[dir] [min] - [max] gusts [gust min]",
        "gradually backing [dir] [time]",
        "then [min] or less",
    ]
    assert [shown(x.coarse) for x in found] == wanted
    assert wind_mentions(Scenario(records[:2], words)) == []


def test_a_model_is_stored(model, tmp_path):
    model.save(tmp_path / "model.npz")
    assert RecordGenerator.load(tmp_path / "model.npz").predict(TEST) == model.predict(TEST)
    stored = RecordGenerator.load(Path(__file__).with_name("RecordGenerator_format1.npz"))
    assert bleu(stored.predict(TEST), TEST) > 70


def test_a_missing_field_is_never_mentioned(model):
    records = [Record(r.type, {} if r.type == "temperature" else r.fields) for r in TEST[0].records]
    assert not {"high", "low"} & {*model.predict([records])[0].words}


def test_bad_input_is_named(model):
    with pytest.raises(InputError, match=r"scenario 1.*unknown type"):
        model.predict([[Record("tide", {})]])
    with pytest.raises(InputError, match="just 1 for sampling"):
        model.predict(TEST, beam=2, seed=0)
    with pytest.raises(InputError, match="regular expression"):
        RecordGenerator(trigger="(")
    with pytest.raises(InputError, match="no text is aligned"):
        RecordGenerator("all").fit(TRAIN[:1], [[]])
    with pytest.raises(InputError, match="not trained"):
        RecordGenerator().predict(TEST)
