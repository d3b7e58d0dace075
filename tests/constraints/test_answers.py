import itertools
from pathlib import Path

import numpy as np
import pytest
from sklearn.svm import LinearSVC

from latentnlp import data, metrics
from latentnlp.constraints import PILSA, AnswerRanker
from latentnlp.constraints._answer_features import NAMES, as_passage, cells
from latentnlp.constraints._word_spaces import GlossSpaces
from latentnlp.core import InputError
from latentnlp.data import CandidateSet, Passage

CORPUS, KNOWLEDGE = data.samples.answer_candidates(), data.samples.thesaurus()


def mean_precision(model, sets=CORPUS.test):
    return metrics.ranking_counts(model.scores(sets), [each.correct for each in sets])[:, 0].mean()


@pytest.fixture(scope="module")
def model():
    return AnswerRanker(KNOWLEDGE, C=1).fit(CORPUS.train)


@pytest.mark.parametrize(
    ("question", "sentence", "expected"),
    [
        ("repaired", "Repaired", {"same word", "same lemma", "synonym", "synonymy"}),
        ("repair", "mended", {"synonym", "synonymy"}),
        ("repair", "wrecked", {"antonym", "antonymy"}),
        ("vehicle", "ships", {"hypernym", "is-a"}),
        ("ship", "vehicle", {"hyponym"}),
        ("thing", "ship", {"is-a"}),
        ("when", "in 1988", {"answer type"}),
        ("who", "in 1988", set()),
        ("the Kasa", "the Lodo", {"same entity type"}),
    ],
)
def test_each_relation_sets_its_features(question, sentence, expected):
    (table,) = cells(as_passage(question), (as_passage(sentence),), KNOWLEDGE, True).tables
    fired = {name for name, x in zip(NAMES, table[0, 0], strict=True) if x}
    assert fired - {"vectors", "company", "definitions"} == expected


def test_a_score_is_that_of_the_best_of_all_alignments(model):
    weights = np.array(list(model.weights().values()))
    for each in CORPUS.test[:3]:
        found = zip(
            model._tables(model._cells(each)), model.scores([each])[0], each.candidates, strict=True
        )
        for table, score, candidate in found:
            grid = table @ weights[:-1]
            choices = np.array(list(itertools.product(range(grid.shape[1]), repeat=len(grid))))
            assert score == pytest.approx(
                grid[range(len(grid)), choices].sum(1).max() + weights[-1]
            )
            assert score == pytest.approx(
                sum(x.score for x in model.align(each.question, candidate)) + weights[-1]
            )
    assert model.objectives == sorted(model.objectives, reverse=True)


def test_with_one_word_sentences_it_is_a_linear_svm():
    sets = [
        CandidateSet(
            q.question, [Passage([c.words[n % 7]]) for n, c in enumerate(q.candidates)], q.correct
        )
        for q in CORPUS.train
    ]
    model = AnswerRanker(KNOWLEDGE, C=1).fit(sets)
    rows = np.array(
        [[*t.sum((0, 1)), 1] for each in sets for t in model._tables(model._cells(each))]
    )
    peer = LinearSVC(fit_intercept=False, tol=1e-8).fit(rows, [x for q in sets for x in q.correct])
    np.testing.assert_allclose(
        np.concatenate(model.scores(sets)), peer.decision_function(rows), atol=0.05
    )


@pytest.mark.parametrize("learner", ["lclr", "logistic", "trees"])
def test_knowledge_helps_and_the_order_of_candidates_does_not(learner):
    rich = AnswerRanker(KNOWLEDGE, learner, C=1, trees=20).fit(CORPUS.train)
    backwards = [CandidateSet(q.question, q.candidates[::-1], q.correct[::-1]) for q in CORPUS.test]
    assert mean_precision(rich) == pytest.approx(mean_precision(rich, backwards))
    assert (
        mean_precision(rich) > mean_precision(AnswerRanker(learner="count").fit(CORPUS.train)) + 0.2
    )


def test_the_count_is_the_share_of_question_words_found():
    counter = AnswerRanker(learner="count").fit(CORPUS.train)
    found = counter.scores(
        [("Where is the old red barn?", ["barn barn", "the old Barn", "where is", ""])]
    )[0]
    np.testing.assert_allclose(found / found[0], [1, 2, 0, 0])


def test_tied_candidates_are_ranked_at_random():
    candidates, firsts = [f"nothing {letter}x" for letter in "abcd"], set()
    for seed in range(25):
        firsts.add(
            AnswerRanker(learner="count", seed=seed)
            .fit(CORPUS.train[:2])
            .rank("barn?", candidates)[0][0]
        )
    assert firsts == set(candidates)


@pytest.mark.parametrize("dimensions", [4, 300])
def test_pilsa_gives_opposites_a_negative_cosine(dimensions):
    pairs = [(["big", "large"], ["small"]), (["small", "tiny"], ["big"])] * 3
    space = PILSA([*pairs, *(([f"a{n}"], [f"b{n}"]) for n in range(6))], dimensions)
    assert np.sign(space.cosines(["big"], ["large", "small", "tiny", "new"])[0]).tolist() == [
        1,
        -1,
        -1,
        0,
    ]


def test_company_is_positive_pointwise_mutual_information():
    glosses = ["boat sea", "boat sea fish", "fish river", "farm field", "farm boat"]
    spaces = GlossSpaces(
        data.WordKnowledge({str(n): data.Sense((), x) for n, x in enumerate(glosses)})
    )
    bags = np.array([[word in gloss for word in spaces._words.words] for gloss in glosses], float)
    expected = np.log(np.maximum(bags.T @ bags * 5 / np.outer(bags.sum(0), bags.sum(0)), 1))
    expected /= np.linalg.norm(expected, axis=1, keepdims=True)
    np.testing.assert_allclose(spaces.company(spaces._words.words).toarray(), expected)


def test_saved_models_open(model, tmp_path):
    model.save(path := tmp_path / "model.npz")
    np.testing.assert_array_equal(
        AnswerRanker.load(path, KNOWLEDGE).scores(CORPUS.test), model.scores(CORPUS.test)
    )
    assert (
        mean_precision(
            AnswerRanker.load(Path(__file__).with_name("AnswerRanker_format1.npz"), KNOWLEDGE)
        )
        > 0.7
    )


def test_odd_input(model):
    assert model.rank("who?", []) == []
    assert len(model.rank("the", ["", "of the", "a boat"])) == 3
    assert mean_precision(AnswerRanker().fit(CORPUS.train)) > 0.5
    with pytest.raises(InputError, match="both labels"):
        AnswerRanker().fit([("q", ["a"], [True])])
    with pytest.raises(InputError, match="group of features"):
        AnswerRanker(features="I+X")
