import math
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from latentnlp import data, metrics
from latentnlp.core import InputError, projectivize
from latentnlp.learn import Perceptron
from latentnlp.structured import (
    ArcFactoredParser,
    LookAhead,
    PipelineParser,
    TextParser,
    english_parser,
    jackknife_tags,
    oracle,
    parse_english,
)
from latentnlp.structured._arcs import _TreeProblem
from latentnlp.structured._treebank import Treebank
from latentnlp.structured.pipeline._text import _english_tokens
from reference.dependencies import crossing, forests, projective_trees, replay

POLICIES = ["step_back", "stay", "start_over"]
CORPUS = data.samples.treebank()


def bare(heads):
    return data.ParsedSentence(["x"] * len(heads), ["x"] * len(heads), heads)


def scores(found, gold):
    return metrics.attachment_scores(*metrics.attachment_counts(found, gold).sum(0))


@cache
def weak(policy="step_back"):
    """It has seen so little that looking ahead changes its mind."""
    return PipelineParser(policy=policy, passes=2 if policy == "step_back" else 6).fit(
        CORPUS.train[:6]
    )


@pytest.mark.parametrize("policy", POLICIES)
def test_the_oracle_rebuilds_every_projective_tree_of_up_to_seven_words(policy):
    trees = [heads for size in range(1, 8) for heads in projective_trees(size)]
    for heads, found in zip(trees, oracle(map(bare, trees), policy), strict=True):
        assert found.heads == replay(len(heads), found.actions, policy)[0] == heads
        assert sum(action in ("Left", "Right") for action in found.actions) == len(heads) - 1
        if policy == "step_back":
            assert found.passes <= 1
            assert "WaitRight" not in found.actions


@pytest.mark.parametrize("policy", POLICIES)
def test_the_oracle_rebuilds_every_lifted_forest(policy):
    trees = list(forests(5))
    assert [found.heads for found in oracle(map(bare, trees), policy)] == [
        *map(projectivize, trees)
    ]


@pytest.mark.real_data("nltk")
@pytest.mark.parametrize(
    ("policy", "shifts"), [("step_back", 71_535), ("stay", 193_533), ("start_over", 255_153)]
)
def test_the_oracles_counts_on_the_wsj_sample(policy, shifts):
    corpus = data.wsj_dependencies()
    found = oracle([*corpus.train, *corpus.dev, *corpus.test], policy)
    counts = Counter(action for each in found for action in each.actions)
    assert (counts.pop("Left"), counts.pop("Right"), counts.total()) == (44_109, 46_061, shifts)
    assert policy != "step_back" or counts["WaitLeft"] == 29_186


def searched(parser, tree, look, policy):
    """The heads that the paper's Algorithm 3 gives, or None if it gets stuck."""

    def best(done, depth):
        chances = parser.probabilities(tree, done) if depth else {}
        if not chances:
            return (0 if look.logs else depth), None
        options = sorted(chances, key=chances.get, reverse=True)[: look.width]
        gains = [math.log(chances[a]) if look.logs else chances[a] for a in options]
        later = [best([*done, action], depth - 1)[0] for action in options]
        return max(zip(np.add(gains, later), options, strict=True), key=lambda pair: pair[0])

    done = []
    while action := best(done, look.depth)[1]:
        done.append(action)
        heads, stuck = replay(len(tree.words), done, policy)
        if stuck and heads.count(0) > 1:
            return None
    return heads


@pytest.mark.parametrize(
    ("policy", "look"),
    [
        ("step_back", LookAhead(1)),
        ("step_back", LookAhead(3, width=4)),
        ("step_back", LookAhead(3, logs=False)),
        ("step_back", LookAhead(4)),
        ("stay", LookAhead(2, logs=False)),
        ("start_over", LookAhead(2, width=3, logs=False)),
    ],
)
def test_looking_ahead_equals_brute_force(policy, look):
    trees = [tree for tree in CORPUS.test if 6 <= len(tree.words) <= 8][:12]
    found = [tree.heads for tree in weak(policy).predict(trees, look)]
    wanted = [searched(weak(policy), tree, look, policy) for tree in trees]
    assert [w or f for w, f in zip(wanted, found, strict=True)] == found
    assert wanted.count(None) <= 6
    assert look.depth == 1 or found != [tree.heads for tree in weak(policy).predict(trees)]


@pytest.mark.parametrize("depth", [1, 3])
def test_any_input_gets_one_projective_tree(depth):
    random, tags = np.random.default_rng(0), sorted({t for s in CORPUS.train for t in s.tags})
    sentences = [(["?"] * n, random.choice(tags, n).tolist()) for n in [*range(12), 60] * 3]
    parser = PipelineParser(templates=["tag[a] tag[b]"]).fit(CORPUS.train)  # it mostly shifts
    assert max(parser.passes_needed(sentences)) > 10
    for tree in parser.predict(sentences, LookAhead(depth)):
        assert tree.heads.count(0) == min(len(tree.words), 1)
        assert projectivize(tree.heads) == tree.heads
        assert len(tree.labels) == len(tree.words)


def test_several_roots_follow_the_training_trees():
    trees = [t._replace(heads=(*t.heads[:-1], 0)) for t in CORPUS.train]
    found = PipelineParser().fit(trees).predict(CORPUS.test)
    assert np.mean([t.heads.count(0) == 2 and t.heads[-1] == 0 for t in found]) > 0.9
    found = PipelineParser(several_roots=False).fit(trees).predict(CORPUS.test)
    assert {tree.heads.count(0) for tree in found} == {1}


@pytest.mark.parametrize(
    "parser", [PipelineParser(), PipelineParser(wait_left=False), ArcFactoredParser(bits=18)]
)
def test_a_parser_learns_and_is_saved_and_never_reads_the_answer(parser, tmp_path):
    train = data.samples.treebank(scrambled=0.3).train
    assert any(crossing(tree.heads) for tree in train)
    found = parser.fit(train).predict(CORPUS.test)
    assert scores(found, CORPUS.test).UAS > 90
    assert isinstance(parser, ArcFactoredParser) or scores(found, CORPUS.test).LAS > 90
    assert parser.predict([]) == []
    assert parser.predict([([], [])])[0].heads == ()
    parser.save(tmp_path / "model")
    assert type(parser).load(tmp_path / "model").predict(t[:2] for t in CORPUS.test) == found


def test_loss_augmented_eisner_equals_enumeration():
    trees = [tree for tree in CORPUS.train if len(tree.words) <= 5][:6]
    problem = _TreeProblem(Treebank(trees, False), 10)
    weights = np.random.default_rng(0).normal(size=1024) / 10
    for n, tree in enumerate(trees):
        listed = [np.array(heads) for heads in projective_trees(len(tree.words))]
        totals = np.array([weights[problem.features(n, heads)[0]].sum() for heads in listed])
        losses = [problem.loss(n, heads) for heads in listed]
        assert (problem.argmax(n, weights) == listed[np.argmax(totals)]).all()
        assert (problem.augmented_argmax(n, weights) == listed[np.argmax(totals + losses)]).all()


def test_jackknifed_tags_come_from_the_other_folds():
    trees = [data.ParsedSentence(["a", "b"], [tag, tag], [0, 1]) for tag in "XXYY"]
    assert [tree.tags[0] for tree in jackknife_tags(trees, 2)] == list("YYXX")


def test_text_goes_in_and_a_tree_comes_out(tmp_path):
    TextParser().fit(CORPUS.train).save(tmp_path / "model")
    parser = TextParser.load(tmp_path / "model")
    tree = parser.parse("the small dog can walk.")
    assert tree.heads == (3, 3, 4, 0, 4, 4)
    assert tree.labels == ("det", "amod", "nsubj", "root", "vc", "punct")
    assert parser.parse("").words == ()


def test_english_tokens():
    found = _english_tokens("Mr. O'Neil doesn\u2019t like the U.S. or \"Ann's\" $5.50 cannot.")
    assert " ".join(found) == "Mr. O'Neil does n't like the U.S. or \" Ann 's \" $ 5.50 can not ."


@pytest.mark.real_data("ud_english")
def test_the_english_parser_on_held_out_web_text():
    gold = data.web_treebank("test")
    assert scores(english_parser().predict(tree.words for tree in gold), gold).LAS > 68
    tree = parse_english("The dog didn't chase a cat.")
    assert (tree.heads[1], tree.labels[1], tree.heads[6], tree.labels[6]) == (5, "nsubj", 5, "obj")


@pytest.mark.parametrize("kind", [PipelineParser, ArcFactoredParser, TextParser])
def test_a_model_of_format_1_opens(kind):
    parser = kind.load(Path(__file__).with_name(f"{kind.__name__}_format1.npz"))
    words, tags = ["the", "dog", "sees", "a", "cow", "."], ["DT", "NN", "VBZ", "DT", "NN", "."]
    (tree,) = parser.predict([words if kind is TextParser else (words, tags)])
    assert tree.heads == (2, 3, 0, 5, 3, 3)
    assert kind is ArcFactoredParser or tree.labels[:2] == ("det", "nsubj")


def test_a_damaged_model_is_refused_before_the_search_reads_it(tmp_path):
    arrays = dict(np.load(Path(__file__).with_name("PipelineParser_format1.npz")))
    np.savez(tmp_path / "model.npz", **arrays | {"actions_weights": arrays["actions_weights"][:-1]})
    with pytest.raises(InputError, match="damaged"):
        PipelineParser.load(tmp_path / "model.npz")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PipelineParser(policy="back"), "step_back"),
        (lambda: PipelineParser(templates=["tag[c]"]), "unknown place"),
        (lambda: PipelineParser(templates=["tag[distance]"]), "is a number"),
        (lambda: PipelineParser(templates=["pos[a]"]).fit(CORPUS.dev), "unknown attribute"),
        (lambda: PipelineParser().fit([bare((2, 1))]), "own ancestor"),
        (lambda: PipelineParser().fit([("ab", "XY")]), "use TextParser"),
        (lambda: PipelineParser().fit([(["a"], ["X"])]), "needs a head"),
        (lambda: ArcFactoredParser(Perceptron()).fit([]), "no tree"),
        (lambda: PipelineParser().predict([(["a"], ["X"])]), "not trained"),
        (lambda: weak().predict(["a dog"]), "use TextParser"),
        (lambda: weak().predict([(["a", "dog"], ["DT"])]), "2 words has 1 tags"),
        (lambda: weak().probabilities(CORPUS.dev[0], ["Reduce"]), "unknown action"),
        (lambda: LookAhead(depth=0), "at least 1"),
    ],
)
def test_misuse_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()
