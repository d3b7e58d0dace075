import itertools
from pathlib import Path

import numpy as np
import pytest

from latentnlp import data
from latentnlp.constraints import Count, InfeasibleError, RelationExtractor, Signature, project
from latentnlp.constraints._relations import _batch
from latentnlp.core import InputError
from latentnlp.data import RelationSentence

CORPUS = data.samples.relations()
NEEDS = {
    "Live_In": ("Peop", "Loc"),
    "OrgBased_In": ("Org", "Loc"),
    "Located_In": ("Loc", "Loc"),
    "Work_For": ("Peop", "Org"),
    "Kill": ("Peop", "Peop"),
}
RULES = [Signature(name, *types) for name, types in NEEDS.items()]


def recall(model):
    pairs = zip(model.predict(CORPUS.test), CORPUS.test, strict=True)
    return np.mean(
        [found.relations.get(k) == v for found, gold in pairs for k, v in gold.relations.items()]
    )


def test_joint_prediction_is_the_best_labelling_that_obeys_the_signatures():
    model, changed = RelationExtractor(RULES).fit(CORPUS.train[:15]), 0
    types, names = (classes.words for classes in model._classes)
    for sentence in CORPUS.test:
        batch = _batch([sentence])
        own, paired = model._tables(batch, model._scores(model._matrices(batch)))
        pairs = list(itertools.permutations(range(len(own)), 2))

        def total(chosen, own=own, paired=paired, pairs=pairs):
            fits = [
                [
                    NEEDS.get(name, (chosen[a], chosen[b])) == (chosen[a], chosen[b])
                    for name in names
                ]
                for a, b in pairs
            ]
            best = np.where(fits, paired, -np.inf)
            found = {pair: names[n] for pair, n in zip(pairs, best.argmax(1), strict=True) if n}
            return (
                best.max(1).sum() + sum(own[n, types.index(x)] for n, x in enumerate(chosen)),
                chosen,
                found,
            )

        joint, alone = (model.predict([sentence], flag)[0] for flag in (True, False))
        assert (
            joint[2:] == max(map(total, itertools.product(types, repeat=4)), key=lambda x: x[0])[1:]
        )
        changed += joint != alone
    assert changed


def test_the_projection_obeys_signatures_and_counts():
    model, batch = RelationExtractor(RULES).fit(CORPUS.train[:15]), _batch(CORPUS.test)
    limits = model._linear(batch, [*RULES, Count("Kill", 20, 25)])
    found = project(model._expect(batch), model._scores(model._matrices(batch)), limits, 0.7, 3000)
    own, paired = model._tables(batch, found.parts)
    types, names = (classes.numbers for classes in model._classes)
    assert paired[:, names["Kill"]].sum() == pytest.approx(20, abs=0.01)
    for name, needed in NEEDS.items():
        for side, kind in enumerate(needed):
            assert (
                paired[:, names[name]] <= own[batch.arguments[:, side], types[kind]] + 1e-3
            ).all()


def test_unlabelled_text_raises_recall_and_its_labels_are_not_read():
    labelled, rest = CORPUS.train[:25], CORPUS.train[25:]
    taught = RelationExtractor(RULES).fit(labelled, [RelationSentence(*s[:2]) for s in rest])
    assert recall(taught) > recall(RelationExtractor(RULES).fit(labelled)) + 0.03
    assert taught.predict(CORPUS.test) == RelationExtractor(RULES).fit(labelled, rest).predict(
        CORPUS.test
    )


def test_saved_models_open(tmp_path):
    model = RelationExtractor(RULES).fit(CORPUS.train[:60])
    model.save(tmp_path / "model.npz")
    assert RelationExtractor.load(tmp_path / "model.npz").predict(CORPUS.test) == model.predict(
        CORPUS.test
    )
    assert (
        recall(RelationExtractor.load(Path(__file__).with_name("RelationExtractor_format1.npz")))
        > 0.6
    )
    few = [RelationSentence(["Hello"], []), RelationSentence(["Kasa"], [(0, 1)])]
    assert [len(each.types) for each in model.predict(few)] == [0, 1]


def test_mistakes_are_explained():
    with pytest.raises(InfeasibleError, match="infeasible"):
        RelationExtractor([Count("Kill", at_least=10**6)]).fit(CORPUS.train[:50], CORPUS.dev)
    with pytest.raises(InputError, match="Did you mean Kill"):
        RelationExtractor([Count("Kil", at_least=1)]).fit(CORPUS.train[:50], CORPUS.dev)
    with pytest.raises(InputError, match="spans"):
        RelationExtractor().fit([RelationSentence(["a"], [(0, 2)], ["Loc"])])


@pytest.mark.real_data("conll04")
def test_the_signatures_hold_throughout_the_corpus():
    corpus = data.conll2004()
    sentences = [*corpus.train, *corpus.dev, *corpus.test]
    typed = [
        (name, (s.types[a], s.types[b])) for s in sentences for (a, b), name in s.relations.items()
    ]
    assert (len(sentences), sum(len(s.types) for s in sentences), len(typed)) == (1441, 5349, 2048)
    assert set(typed) == set(NEEDS.items())
