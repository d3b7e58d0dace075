import pytest
from PYEVALB import parser, scorer

from latentnlp import data, metrics
from latentnlp.core import InputError, Tree
from latentnlp.core._constituents import binarised, unbinarised
from latentnlp.induction import LatentGrammar


@pytest.fixture
def read(tmp_path):
    def trees(text, encoding="utf-8"):
        (tmp_path / "trees.mrg").write_bytes(text.encode(encoding))
        return data.read_trees(tmp_path / "trees.mrg")

    return trees


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_traces_function_tags_and_wrappers_go(read, encoding):
    text = "# made up\r\n( (S (NP-SBJ-1 (-NONE- *))\r\n  "
    text += "(VP=2 (VB café) (-LRB- -LRB-))) )\r\n(ROOT (NP (NN x)))(X (Y z))"
    assert list(map(str, read(text, encoding))) == [
        "(S (VP (VB café) (-LRB- -LRB-)))",
        "(NP (NN x))",
        "(X (Y z))",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(S (N a))\n(S (N b)\n", "line 2: this tree is never closed"),
        ("( (S (N a))\n( (S (N b)) )", "line 2: a bracket has no label"),
        ("(S (N a)))", "line 1: '\\)' is outside"),
        ("\n(S a (N b))", "line 2: \\(S ...\\) must hold one word"),
        ("(S " * 200, "too deep"),
        ("", "has no trees"),
    ],
)
def test_bad_files_name_the_line_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("markov", [False, True])
def test_binarising_can_be_undone(read, markov):
    for tree in [*data.samples.trees().train, *read("(S (VP (X (A a) (B b) (C c) (D d)))) (N n)")]:
        binary = binarised(tree, markov)
        assert max(len(node.children) for node in binary.preorder()) <= 2
        assert unbinarised(binary) == tree


def test_punctuation_and_particles_do_not_matter(read):
    found, gold = read("(S (VP (V go) (PRT (P on)) (. .))) (S (VP (V go) (ADVP (R on))) (X (. .)))")
    assert metrics.bracket_counts([found], [gold]).tolist() == [[3, 3, 3]]


def test_brackets_are_counted_as_by_pyevalb():
    def plain(tree):
        kept = [
            x if isinstance(x, str) else plain(x)
            for x in tree.children
            if getattr(x, "label", "x") not in ".,"
        ]
        return Tree(tree.label, tuple(kept))

    corpus = data.samples.trees()
    gold = list(map(plain, corpus.test[:80]))
    found = (
        LatentGrammar(1, iterations=1)
        .fit(map(plain, corpus.train[:30]))
        .predict(t.words() for t in gold)
    )
    counts = metrics.bracket_counts(found, gold)
    for ours, theirs, row in zip(found, gold, counts.tolist(), strict=True):
        peer = scorer.Scorer().score_trees(
            *(parser.create_from_bracket_string(str(t)) for t in (theirs, ours))
        )
        assert row == [peer.matched_brackets, peer.test_brackets, peer.gold_brackets]
    assert counts[:, 0].sum() < 0.9 * counts[:, 2].sum()


@pytest.mark.real_data("nltk")
def test_the_wsj_sample():
    corpus = data.wsj_trees()
    parts = corpus.train, corpus.dev, corpus.test
    assert list(map(len, parts)) == [3068, 433, 413]
    assert [t.words() for part in parts for t in part] == list(map(list, data.wsj_sample().text))
