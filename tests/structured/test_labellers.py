import math
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pycrfsuite
import pytest
from scipy.optimize import minimize
from sklearn.svm import LinearSVC

from latentnlp import data, metrics
from latentnlp.core import InputError
from latentnlp.learn import DCD, MIRA, Dropout, Likelihood, Perceptron, linear_svm
from latentnlp.structured import (
    ENTITY_TEMPLATES,
    SVM,
    Classifier,
    SequenceLabeller,
    augment,
    induce_clusters,
    mistake_bound,
    preposition_features,
    with_clusters,
)

NAMES = data.samples.entities()
TEXT = [sentence.words for sentence in NAMES.test]


def f1(found):
    return metrics.precision_recall(*metrics.entity_counts(found, NAMES.test).sum(0)).f1


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"learner": Likelihood(0.1, Dropout()), "templates": ENTITY_TEMPLATES},
        {"learner": DCD(), "context": "none"},
        {"learner": SVM(), "context": "greedy"},
    ],
)
def test_a_labeller_learns_and_is_saved(settings, tmp_path):
    labeller = SequenceLabeller(**settings).fit(NAMES.train)
    found = labeller.predict([*TEXT, []])
    assert f1(found[:-1]) > 70
    labeller.save(tmp_path / "model")
    assert SequenceLabeller.load(tmp_path / "model").predict([*TEXT, ""]) == found


@pytest.mark.parametrize(("ours", "theirs"), [(Perceptron(), "ap"), (MIRA(), "pa")])
def test_online_chains_are_about_as_good_as_crfsuites(ours, theirs, tmp_path):
    def items(words):
        padded = ["", *words, ""]
        return [[f"{k}={padded[n + k]}" for k in range(3)] for n in range(len(words))]

    corpus, peer = data.samples.tagging(), pycrfsuite.Trainer(theirs, verbose=False)
    peer.set_params({"max_iterations": 10, "feature.possible_states": True})
    for words, tags in corpus.train:
        peer.append(items(words), tags)
    peer.train(str(tmp_path / "model"))
    (tagger := pycrfsuite.Tagger()).open(str(tmp_path / "model"))
    labeller = SequenceLabeller(ours, templates=["word[-1]", "word[0]", "word[1]"])
    text = [words for words, _ in corpus.test]
    both = labeller.fit(corpus.train).predict(text), [tagger.tag(items(words)) for words in text]
    counts = [metrics.tag_counts(found, corpus.test, bool).sum(0) for found in both]
    assert abs(np.subtract(*(metrics.tag_accuracy(*each).total for each in counts))) < 1.5


@pytest.mark.parametrize(("context", "cycle"), [("greedy", "AAB"), ("chain", "ABC")])
def test_labels_that_only_the_labels_before_can_tell(context, cycle):
    train = [(["x"] * n, (cycle * 5)[:n]) for n in range(6, 15)]
    labeller = SequenceLabeller(templates=["word[-1]"], context=context)
    labeller.fit((words, list(tags)) for words, tags in train)
    assert "".join(labeller.predict([["x"] * 30])[0]) == cycle * 10


def test_clusters_carry_over_to_unseen_words_and_are_saved(tmp_path):
    lexicons = {"cluster": {"a": "000", "b": "100", "c": "011", "é": "111"}}
    templates = with_clusters(["bias", "word[0]"], [1])
    assert templates == ["bias", "word[0]", "cluster1[0]"]
    labeller = SequenceLabeller(templates=templates, lexicons=lexicons, context="none")
    labeller.fit([("a b", "X Y")]).save(tmp_path / "model")
    assert SequenceLabeller.load(tmp_path / "model").predict(["e\u0301 C"]) == [["Y", "X"]]


def test_unlabelled_text_changes_a_noised_crf():
    def fitted(alpha, *more):
        learner = Likelihood(0.1, Dropout(), alpha=alpha, iterations=30)
        return SequenceLabeller(learner).fit(NAMES.train[:40], *more).predict(TEXT)

    assert fitted(0.0, TEXT) == fitted(1.0) != fitted(1.0, TEXT)


def test_a_classifier_takes_words_or_matrices_and_is_saved(tmp_path):
    words, labels = zip(*data.samples.documents().documents, strict=True)
    vocabulary = sorted({word for bag in words for word in bag})
    matrix = np.array([[word in bag for word in vocabulary] for bag in words])
    chances = []
    for examples in (words, matrix):
        Classifier().fit(examples[:300], np.array(labels[:300]), examples[300:]).save(
            tmp_path / "m"
        )
        model = Classifier.load(tmp_path / "m")
        assert np.mean(np.array(model.predict(examples[300:])) == labels[300:]) > 0.95
        chances.append(model.probabilities(examples[300:]))
    np.testing.assert_allclose(*chances, atol=0.02)


def test_a_classifier_takes_a_data_frame_or_one_class():
    frame = pd.DataFrame({"size": [1.0, 9.0, 2.0], "red": [True, False, True]})
    assert Classifier(Likelihood(0.1)).fit(frame, [7, 8, 7]).predict(frame) == [7, 8, 7]
    assert Classifier().fit(["a", "b"], ["x", "x"]).predict(["c", ""]) == ["x", "x"]
    with pytest.raises(InputError, match="matrix of numbers"):
        Classifier().fit(frame.assign(name="dog"), [7, 8, 7])


def test_nothing_to_label_gives_nothing():
    assert SequenceLabeller(DCD(), passes=1).fit(NAMES.dev).predict([]) == []
    assert Classifier().fit(["a", "b"], "xy").predict([]) == []


def domains():
    random = np.random.default_rng(0)
    x, source = random.normal(size=(80, 4)), np.arange(80) >= 30
    return (
        x,
        np.where(source, x[:, 0] + x[:, 1], x[:, 0] - x[:, 2]) + random.normal(size=80) > 0,
        source,
    )


def test_augmented_features_have_the_papers_kernel_and_weights():
    x, y, source = domains()
    wide = augment(x, source).toarray()
    np.testing.assert_allclose(wide @ wide.T, x @ x.T * (1 + np.equal.outer(source, source)))
    shared, first, second = linear_svm(wide, y, tolerance=1e-9, passes=10**5).reshape(3, 4)
    np.testing.assert_allclose(shared, first + second, atol=1e-9)


@pytest.mark.parametrize("method", ["TGT", "S+T", "FE", "FE+"])
def test_each_method_is_liblinear_on_the_explicit_matrix(method):
    x, y, source = domains()
    x = x / 10
    scale, own = {"FE+": 10}.get(method, 1), "FE" in method
    wide = np.hstack([x * scale, x * ~source[:, None] * own, x * source[:, None] * own])
    rows = slice(30 if method == "TGT" else 80)
    peer = LinearSVC(C=0.5, fit_intercept=False, tol=1e-8).fit(wide[rows], y[rows])
    model = Classifier(SVM(0.5), adaptation=method).fit(x[:30], y[:30], source=(x[30:], y[30:]))
    chances = model.probabilities(x[:30])[:, model.classes.index(True)]
    lead = np.log(chances / (1 - chances)) / 2
    np.testing.assert_allclose(lead, peer.decision_function(wide[:30]), atol=0.06)


def test_the_mistake_bound_is_the_least_norm_and_holds():
    random = np.random.default_rng(1)
    tasks, x, domain = random.normal(size=(3, 5)), random.normal(size=(900, 5)), np.arange(900) % 3
    least = minimize(lambda s: s @ s + ((tasks - s) ** 2).sum(), np.zeros(5)).fun
    assert mistake_bound(tasks, 3, 2) == pytest.approx(2 * 9 / 4 * least)
    x /= np.linalg.norm(x, axis=1, keepdims=True)
    margins, weights, mistakes = (x * tasks[domain]).sum(1), np.zeros(20), 0
    signed = (augment(x, domain, count=3).toarray() * np.sign(margins)[:, None])[abs(margins) > 0.5]
    for row in [*signed] * 5:
        if weights @ row <= 0:
            weights, mistakes = weights + row, mistakes + 1
    assert 3 < mistakes <= mistake_bound(tasks, 1, 0.5)


def test_no_single_move_improves_the_clusters():
    text = data.samples.english(60).text + [["so", "so", "so"]] * 3
    clusters = induce_clusters(text, 3)

    def likelihood(classes):
        pairs = Counter(p for s in text for p in pairwise(["", *map(classes.get, s), ""]))
        sizes = Counter(first for first, _ in pairs.elements())
        joint, alone = (sum(n * math.log(n) for n in c.values()) for c in (pairs, sizes))
        return joint - 2 * alone

    best = likelihood(clusters)
    for word, path in clusters.items():
        assert likelihood(clusters | {word: path[:-1] + "10"[int(path[-1])]}) <= best + 1e-5
    assert clusters["the"] == clusters["a"] != clusters["."]


def test_a_prepositions_governor_and_object_in_both_styles():
    words, tags = ["sat", "on", "mats"], ["V", "P", "N"]
    for heads, labels in [((0, 3, 1), ("root", "case", "obl")), ((0, 1, 2), ())]:
        tree = data.ParsedSentence(words, tags, heads, labels)
        found = set(preposition_features(tree, 1, {"mats": "10110"}))
        assert {"governor word sat", "on: object word mats", "object cluster 1011"} <= found


def test_models_of_format_1_open():
    here = Path(__file__).parent
    labeller = SequenceLabeller.load(here / "SequenceLabeller_format1.npz")
    assert labeller.predict(["Dr. Bado sees Lee Bank"]) == [["O", "B-PER", "O", "B-ORG", "I-ORG"]]
    classifier = Classifier.load(here / "Classifier_format1.npz")
    assert classifier.predict(["a cow", "a ship"]) == ["farm", "sea"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SequenceLabeller(SVM()), "one token at a time"),
        (lambda: SequenceLabeller("crf"), "the learner must be"),
        (lambda: SequenceLabeller(templates=["cluster4[0]"]), "unknown attribute or lexicon"),
        (lambda: SequenceLabeller(templates=["word"]), "place is a number"),
        (lambda: SequenceLabeller().fit([("a b", "X")]), "2 words and 1 labels"),
        (lambda: SequenceLabeller().fit([]), "no labelled words"),
        (lambda: SequenceLabeller(DCD()).fit(NAMES.dev, TEXT), "need the learner"),
        (lambda: SequenceLabeller().predict(TEXT), "not trained"),
        (lambda: Classifier(adaptation="fe"), "unknown adaptation"),
        (lambda: Classifier().fit(["a", "b"], ["x"]), "2 examples and 1 labels"),
        (lambda: Classifier().fit([[1.5, 2.0]], ["x"]), "lists of strings"),
        (lambda: Classifier().fit(np.eye(2), "xy").predict(["a"]), "needs one"),
        (lambda: augment(np.eye(2), [0, 2]), "needs a domain"),
    ],
)
def test_misuse_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()
