import itertools
import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import chisquare

from latentnlp import data, metrics
from latentnlp.core import InputError
from latentnlp.induction import SoundChangeModel
from latentnlp.induction.phonology._edits import derivations, estimated
from latentnlp.induction.phonology._family import Family
from latentnlp.induction.phonology._gibbs import History, Search
from reference import sound_changes as slow

TREE = "((east,(north,south)west)late)proto"
SETS = data.samples.cognates().sets
both_kinds = pytest.mark.parametrize("pairs", [False, True])


def random_tables(seed, pairs, size=3):
    """Phonemes in two classes, on six branches, with many edits seen."""
    random, classes = np.random.default_rng(seed), np.array([1, 2, 2][:size])
    edits = random.integers([1, 0, 0, 0, -1, -1], [6, size, 3, 3, size, size], (150 * size, 6))
    edits[edits[:, 4] < 0, 5] = -1
    keeps = (edits[:, 5] < 0) | (edits[:, 4:] == edits[:, 1:2]).any(1)
    edits, roots = edits[keeps | pairs], random.dirichlet(np.ones(size + 1), 3)
    return estimated(classes, roots, 6, edits, 9 * random.random(len(edits)), pairs)


def exact(tables, seed=0):
    return Search(tables, math.inf, 0.0, np.random.default_rng(seed))


def history(tree, words):
    family = Family(tree)
    observed = {family.names.index(k): np.array(word, np.int64) for k, word in words.items()}
    return History(family, observed, np.random.default_rng(0))


@pytest.fixture(scope="module")
def model():
    return SoundChangeModel(TREE, iterations=6, sweeps=1).fit(SETS)


@both_kinds
@pytest.mark.parametrize("parent", [(0,), (1, 1), (2, 0, 1)])
def test_the_children_of_a_word_sum_to_one(pairs, parent):
    tables = random_tables(0, pairs)
    listed = slow.children(tables, 1, parent)
    assert sum(listed.values()) == pytest.approx(1)
    for child, chance in listed.items():
        total = derivations(tables, 1, np.array(parent), np.array(child, np.int64), False)[0]
        assert math.exp(total) == pytest.approx(chance)


@both_kinds
def test_expected_and_best_edits_agree_with_the_list(pairs):
    tables, parent, child = random_tables(1, pairs), (2, 0, 1), (0, 0, 1)
    listed = {d: p for d, p in slow.derivations(tables, 2, parent).items() if sum(d, ()) == child}
    wanted, found = Counter(), Counter()
    for derivation, chance in listed.items():
        for old, new in zip(parent, derivation, strict=True):
            wanted[(old, *(*new, -1, -1)[:2])] += chance / sum(listed.values())
    _, edits, chances = derivations(tables, 2, np.array(parent), np.array(child), False)
    for (_, old, _, _, *new), chance in zip(edits.tolist(), chances, strict=True):
        found[old, *new] += chance
    assert {key: found[key] for key in wanted} == pytest.approx(wanted, abs=3e-4)
    total, edits, _ = derivations(tables, 2, np.array(parent), np.array(child), True)
    path = tuple(tuple(x for x in row[4:] if x >= 0) for row in edits.tolist())
    assert [math.exp(total), listed[path]] == pytest.approx([max(listed.values())] * 2)


def test_the_m_step_adds_the_prior():
    edits = np.array([[1, 0, 0, 1, 1, -1], [1, 0, 0, 1, 0, -1]])
    tables = estimated(np.array([1, 1]), np.ones((2, 3)), 2, edits, np.array([3.0, 2.0]), False)
    stay, change, drop = (tables.chances[tables.rule_of[1, 0, y, -1]] for y in (0, 1, -1))
    assert [stay[0, 1], change[0, 1], drop[0, 1]] == pytest.approx(np.r_[7, 3.02, 0.02] / 10.1)
    assert stay[1, 1] == pytest.approx(5 / 5.1)


def listed_words(tables, parent, children, combine=sum):
    """The weight of each word of node 1, whose children are on the branches from 2 up."""
    found = {}
    for word in slow.children(tables, 1, parent):
        sides = [(1, parent, word), *((n, word, child) for n, child in enumerate(children, 2))]
        found[word] = math.prod(combine([0, *slow.ways(tables, *x).values()]) for x in sides)
    return found


@both_kinds
@pytest.mark.parametrize("children", [[], [(0, 2, 1)], [(1, 0), (2, 0, 0)], [(1,), (0, 2), (2,)]])
def test_the_lattice_sums_and_maximises_over_all_hidden_words(pairs, children):
    tables, parent, names = random_tables(2, pairs), (1, 0), "abc"[: len(children)]
    state = history("((a,b,c)h)p", {"p": parent, **dict(zip(names, children, strict=True))})
    total = state._hidden_word(exact(tables), 1, best=False)[1]
    assert math.exp(total) == pytest.approx(sum(listed_words(tables, parent, children).values()))
    word, top = state._hidden_word(exact(tables), 1, best=True)
    best = listed_words(tables, parent, children, max)
    assert [math.exp(top), best[tuple(word)]] == pytest.approx([max(best.values())] * 2)


def test_the_lattice_of_a_root_has_the_bigrams_and_limits_silent_runs():
    tables, total = random_tables(3, False, size=2), 0.0
    state = history("(a,b)h", {"a": (1,), "b": (0,)})
    for word in (w for size in range(1, 9) for w in itertools.product(range(2), repeat=size)):
        around = [0, *tables.classes[list(word)], 0]
        for first, second in itertools.product(range(len(word)), repeat=2):
            if "..." in "".join("x" if n in (first, second) else "." for n in range(len(word))):
                continue
            chance = slow.root_chance(tables, word)
            for (branch, at, new), (n, old) in itertools.product(
                [(1, first, 1), (2, second, 0)], enumerate(word)
            ):
                row = tables.rule_of[branch, old, new if n == at else -1, -1]
                chance *= tables.chances[row, around[n], around[n + 2]]
            total += chance
    assert math.exp(state._hidden_word(exact(tables), 0, best=False)[1]) == pytest.approx(total)


def fits(seen, chances):
    """A chi-squared test, with the rare outcomes pooled."""
    expected = {k: seen.total() * p / sum(chances.values()) for k, p in chances.items()}
    common = [k for k, count in expected.items() if count > 10]
    assert len(common) > 3
    sides = [[x[k] for k in common] for x in (seen, expected)]
    return chisquare(*([*x, seen.total() - sum(x)] for x in sides)).pvalue > 0.001


@both_kinds
def test_draws_follow_the_posterior(pairs):
    tables, parent, children = random_tables(4, pairs), (1, 0), [(2, 0), (0, 1)]
    state, search = history("((a,b)h)p", {"p": parent, "a": (2, 0), "b": (0, 1)}), exact(tables)
    seen = Counter(tuple(state._hidden_word(search, 1, False)[0]) for _ in range(3000))
    assert fits(seen, listed_words(tables, parent, children))


def test_with_two_hidden_words_the_chain_and_the_likelihood_are_right():
    tables, joint = random_tables(5, True, size=2), {}
    for upper, first in slow.children(tables, 1, (0,)).items():
        for lower, second in slow.children(tables, 2, upper).items():
            joint[upper, lower] = first * second * sum(slow.ways(tables, 3, lower, (1, 0)).values())
    state, search, seen = history("(((a)h)g)p", {"p": (0,), "a": (1, 0)}), exact(tables), Counter()
    for sweep in range(12000):
        state.sweep(search)
        seen[tuple(state.words[1]), tuple(state.words[2])] += sweep % 20 == 19
    assert fits(seen, joint)
    wanted = math.log(slow.root_chance(tables, (0,)) * sum(joint.values()))
    assert state.log_likelihood(search, 3000) == pytest.approx(wanted, abs=0.1)


def test_pruning_loses_almost_nothing(model):
    sets = [{**words, "late": words["east"]} for words in SETS[:15]]
    whole = SoundChangeModel(TREE, drift=math.inf, prune=0)
    vars(whole).update(vars(model) | {"drift": math.inf, "prune": 0})
    assert model.log_likelihoods(sets) == pytest.approx(whole.log_likelihoods(sets), abs=0.01)


def test_the_planted_laws_are_found_on_their_branches(model):
    for language in model.languages[1:]:
        planted = {law[1:] for law in data.samples.sound_laws() if law[0] == language}
        assert {change[:2] for change in model.changes(language)[: len(planted)]} == planted
    assert ("f", "h", "#") in [change[:3] for change in model.changes("north")]


def test_hidden_words_are_reconstructed_better_than_by_copying(model):
    fresh = data.samples.cognates(360).sets[300:]
    for hidden in ("proto", "south"):
        found = model.predict({k: w for k, w in x.items() if k != hidden} for x in fresh)
        assert [x["east"] for x in found] == [x["east"] for x in fresh]
        ours = sum(
            metrics.edit_distance(a[hidden], b[hidden]) for a, b in zip(found, fresh, strict=True)
        )
        assert ours < 0.8 * sum(metrics.edit_distance(x["north"], x[hidden]) for x in fresh)


def test_the_true_tree_is_the_likeliest(model):
    wrong = SoundChangeModel("((south,(north,east)west)late)proto", iterations=6, sweeps=1).fit(
        SETS
    )
    assert model.log_likelihoods(SETS[:100], 2).sum() > wrong.log_likelihoods(SETS[:100], 2).sum()


@both_kinds
def test_the_papers_focus_becomes_fuoco(pairs):
    others = [("fokus", "fwɔko"), ("bonus", "bwɔno"), ("novus", "nwɔvo"), ("fakus", "fako")]
    found = SoundChangeModel("(it)la", pairs=pairs).fit({"la": a, "it": b} for a, b in others)
    assert math.isfinite(found.log_probability("it", "o", "wɔ")) == pairs
    (story,) = found.histories([{"la": "fokus", "it": "fwɔko"}])
    rising = story.children[0].edits[:-2]  # with no pairs, a neighbour must lend a hand
    assert rising == [("o", "w ɔ")] if pairs else len(rising) == 2
    assert story.outline()[1][0][1] == [("it /fwɔko/", [])]


def test_a_set_out_of_reach_is_copied_and_left_out():
    sets = [{"a": "pa", "c": "pa"}, {"a": "p", "c": "tatatat"}]
    found = SoundChangeModel("((c)b)a").fit(sets)
    assert found.unreachable == 1
    assert sum(change.uses for change in found.changes("c")) < 0.1
    assert "".join(found.predict(sets)[1]["b"]) in ("p", "tatatat")
    assert np.isfinite(found.log_likelihoods(sets)).tolist() == [True, False]


def test_a_family_with_no_attested_ancestor_and_gaps():
    sets = [
        {**x, "proto": None, "north": math.nan if n % 3 else x["north"]}
        for n, x in enumerate(SETS[:60])
    ]
    found = SoundChangeModel("(east:0.1, north, 'south');", iterations=3).fit(sets)
    assert found.languages[0] == "east+north+south"
    assert all(len(word) > 2 for words in found.predict(sets[:9]) for word in words.values())


def test_a_model_is_stored_and_reads_new_phonemes(model, tmp_path):
    model.save(tmp_path / "model.npz")
    sets = [{"proto": "waʘum"}, *SETS[:5]]
    assert SoundChangeModel.load(tmp_path / "model.npz").histories(sets) == model.histories(sets)
    stored = SoundChangeModel.load(Path(__file__).with_name("SoundChangeModel_format1.npz"))
    assert stored.changes("north")[0][:2] == ("v", "b")
    assert "".join(stored.predict([{"proto": "ʘatum"}])[0]["north"]) == "ʘado"


@pytest.mark.parametrize("tree", ["", "la", "(a,b", "(a,,b)c", "(a,b)c)", "(a,b)c,d", "()a"])
def test_a_malformed_tree_is_refused(tree):
    with pytest.raises(InputError, match="in brackets"):
        SoundChangeModel(tree)


@pytest.mark.parametrize(
    ("tree", "sets", "cause"),
    [
        ("(a,a)b", [], "twice"),
        ("(a,b,c,d)e", [], "over 3 children"),
        ("(eastt,north)proto", SETS, "Did you mean east"),
        ("(east,north)Proto", SETS, "Did you mean proto"),
        ("(a)b", [{"a": "pa"}, {"c": "pa"}], "set 2 has no word"),
        ("(a)b", [{"a": "p" * 41}], "over 40"),
        ("(a)b", [], "1 to 250 phonemes"),
        ("(a)b", [{"a": "papapa", "b": "p"}], "no set"),
    ],
)
def test_bad_input_is_named(tree, sets, cause):
    with pytest.raises(InputError, match=cause):
        SoundChangeModel(tree).fit(sets)
