import math
import random
from pathlib import Path

import numpy as np
import pytest

from latentnlp import data, metrics
from latentnlp.core import InputError, Record
from latentnlp.data import Scenario
from latentnlp.grounding import RecordAligner, Stage, matching_mentions
from latentnlp.grounding.alignment._aligner import _Problem
from latentnlp.learn import noisy_uniform
from reference import records as slow

FORECASTS = data.samples.forecasts().scenarios
WORLD = [
    Record("heat", {"low": 13, "time": "night"}),
    Record("heat", {"low": 17}),
    Record("name", {"who": ("ann", "15", "ann")}),
]
SPANS = {
    "word": lambda words, spans: len(spans) == len(words),
    "free": lambda words, spans: True,
    "text": lambda words, spans: len(spans) == 1,
    "clause": lambda words, spans: not any({",", "."} & {*words[a : b - 1]} for a, b in spans),
    "sentence": lambda words, spans: (
        {a for a, _ in spans} == {0, *(n + 1 for n, word in enumerate(words[:-1]) if word == ".")}
    ),
    "phrase": lambda words, spans: all(
        "." not in words[a : b - 1] and (not a or words[a - 1] in ",." or words[a] == "and")
        for a, b in spans
    ),
}


def f1(found, scenarios):
    return metrics.precision_recall(*metrics.mention_counts(found, scenarios).sum(0)).f1


def against_the_list(model, scenario, stories, seed):
    """Under random parameters. Returns the best analysis, as each word's (record, field)."""
    layout, stage = model._layout, model.stages[-1]
    model._theta = noisy_uniform(layout.blocks, 2, seed)
    weights, wanted, total, best = layout.weights(model._theta, stage).tolist(), {}, 0, (0, ())
    for used, constant, analysis in stories:
        chance = constant * math.prod(weights[n] for n in used)
        total, best = total + chance, max(best, (chance, analysis), key=lambda pair: pair[0])
        for n in used:
            wanted[n] = wanted.get(n, 0) + chance
    counts = np.zeros(layout.size)
    problem = _Problem(layout, model._encoded(layout, [scenario]), stage)
    assert problem.inferred(model._theta, np.arange(1), counts) == pytest.approx(math.log(total))
    assert model.log_likelihood([scenario]) == pytest.approx(math.log(total))
    assert counts * total == pytest.approx(
        [wanted.get(n, 0) for n in range(layout.size)], abs=total * 1e-7
    )
    return best[1]


@pytest.mark.parametrize(
    ("stage", "text"),
    [
        (Stage(1, "free"), "ann 15 11"),
        (Stage(1, "clause"), "13 , 20"),
        (Stage(1, "text"), "15 ann cold 13"),
        (Stage(1, "free", record_chain=False, field_chain=False), "10 ann 19"),
        (Stage(1, "word", False, False, False), "15 cold ann"),
        (Stage(1, "sentence", False, False, False, literal=True), "13 . ann"),
        (Stage(1, "phrase", False, False, False, literal=True), "17 and ann"),
    ],
)
def test_inference_agrees_with_the_list_of_analyses(stage, text):
    words = text.split()
    model = RecordAligner([stage]).fit([scenario := Scenario(WORLD, words)])
    allowed = SPANS[stage.spans]
    stories = list(
        slow.stories(model._layout, WORLD, words, stage.long_fields, lambda x: allowed(words, x))
    )
    for seed in range(2):
        best = against_the_list(model, scenario, stories, seed)
    # Viterbi sums the ways to write a number, so it is checked where a value has only one.
    model._theta[[at + way for at in model._layout.integers.values() for way in (1, 2, 3)]] = 0
    weights = model._layout.weights(model._theta, stage).tolist()
    best = max(stories, key=lambda story: story[1] * math.prod(weights[n] for n in story[0]))[2]
    (found,) = model.predict([scenario])
    assert best == tuple((m.record, f) for m in found for f, a, b in m.fields for _ in range(a, b))


def test_groups_agree_with_the_list_of_analyses():
    world, words = WORLD[1:], ["17", ",", "ann"]
    model = RecordAligner([Stage(1, "phrase", False, False, False)], groups=[["name"]])
    model.fit([scenario := Scenario(world, words)])
    stories = slow.grouped_stories(model._layout, world, words, lambda x: SPANS["phrase"](words, x))
    best = against_the_list(model, scenario, stories, 0)
    (found,) = model.predict([scenario])
    ours = [(m.record, f) for m in found for f, a, b in m.fields for _ in range(a, b)]
    assert [x for x in ours if x[0] is not None] == [x for x in best if x[0] is not None]


@pytest.fixture(scope="module")
def model():
    return RecordAligner().fit(FORECASTS)


@pytest.mark.parametrize("value", [-7, 0, 13, 15])
def test_an_integer_is_written_as_some_number(model, value):
    for kind in ("temperature", "windSpeed"):
        assert model.numbers(kind, "min", value, range(-400, 400)).sum() == pytest.approx(1)


def test_the_likelihood_with_its_prior_never_falls():
    totals = []
    for iterations in range(1, 7):
        found = RecordAligner([Stage(iterations)]).fit(FORECASTS[:40])
        totals.append(found.log_likelihood(FORECASTS[:40]) + 0.1 * np.log(found._theta).sum())
    assert np.diff(totals).min() > 0


def test_planted_parameters_are_recovered():
    draw, scenarios = random.Random(0), []
    for _ in range(1500):
        size, hue, noise = draw.randrange(20, 90), draw.choice("RG"), 1
        while draw.random() < 0.4:
            noise += 1
        number = draw.choices([size, size - size % 5, size + noise], [5, 3, 2])[0]
        parts = [[str(number)], [{"R": "red", "G": "green"}[hue]]][
            :: -1 if draw.random() < 0.2 else 1
        ]
        records = [Record("box", {"size": size}), Record("paint", {"hue": hue})]
        scenarios.append(Scenario(records, [*parts[0], *parts[1]]))
    found = RecordAligner([Stage(40, "word")]).fit(scenarios)
    wanted = {"exact": 0.5, "up to 5": 0, "down to 5": 0.3, "nearest 5": 0, "more": 0.2, "less": 0}
    assert found.ways("box", "size") == pytest.approx(wanted, abs=0.04)
    once, twice = found.numbers("box", "size", 50, [51, 52])
    assert (twice / once, found.chain()["START", "box"]) == pytest.approx((0.4, 0.8), abs=0.06)
    assert found.words("paint", "hue", "G", 1) == ["green"]
    assert found.word_chance(Record("paint", {"hue": "R"}), "hue", "Red") > 0.9


def test_the_sample_is_aligned_and_threads_change_nothing(model):
    assert f1(model.predict(FORECASTS), FORECASTS) > 95
    many = FORECASTS * 10
    one, two = (RecordAligner([Stage(2)], threads=n).fit(many)._theta for n in (1, 2))
    assert one.tolist() == two.tolist()


def test_groups_find_redundant_records_and_pruning_binds():
    recaps = data.samples.recaps(50).scenarios
    plain, grouped = (
        RecordAligner("2'", groups=x, prune=True).fit(recaps) for x in ([], [["score"]])
    )
    assert f1(grouped.predict(recaps), recaps) > 95 > 85 > f1(plain.predict(recaps), recaps)
    stranger = Scenario(
        [Record("run", {"player": ("Zed",), "yards": 99})], ["Ash", "ran", "9", "yards"]
    )
    assert [m.record for m in plain.predict([stranger])[0]] == [None]
    assert 80 < f1(matching_mentions(recaps), recaps) < 95


def test_a_long_text_and_new_words_and_values_are_read(model):
    records = [*FORECASTS[0].records, Record("skyCover", {"mode": "fog"})]
    words = [*FORECASTS[0].words, "\u732b", "9" * 30, "."] * 300
    (found,) = model.predict([Scenario(records, words)])
    assert [m.start for m in found] + [len(words)] == [0] + [m.end for m in found]
    assert math.isfinite(model.log_likelihood([Scenario(records, words), Scenario([], ["a"])]))


def test_a_model_is_stored(model, tmp_path):
    model.save(tmp_path / "model.npz")
    assert RecordAligner.load(tmp_path / "model.npz").predict(FORECASTS) == model.predict(FORECASTS)
    stored = RecordAligner.load(Path(__file__).with_name("RecordAligner_format1.npz"))
    assert f1(stored.predict(FORECASTS), FORECASTS) > 95


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (Record("skyCovr", {}), "Did you mean skyCover"),
        (Record("skyCover", {"mod": "0-25"}), "unknown field 'mod'"),
        (Record("humidity", {"mean": "high"}), "'mean' of humidity is of the kind integer"),
        (Record("humidity", {"mean": 1.5}), "whole number"),
        ({"type": "humidity"}, "expected a Record"),
    ],
)
def test_a_record_that_does_not_fit_is_named(model, record, cause):
    with pytest.raises(InputError, match=f"scenario 2.*{cause}"):
        model.predict([FORECASTS[0], Scenario([record], ["a"])])


def test_bad_settings_are_refused():
    with pytest.raises(InputError, match="unknown model"):
        RecordAligner("4")
    with pytest.raises(InputError, match="no chain of records"):
        RecordAligner("3", groups=[["a"]])
    with pytest.raises(InputError, match="unknown type of record 'a'"):
        RecordAligner("2", groups=[["a"]]).fit(FORECASTS[:2])
    with pytest.raises(InputError, match="has no words"):
        RecordAligner().fit([Scenario(WORLD)])
    with pytest.raises(InputError, match="not trained"):
        RecordAligner().predict(FORECASTS)
