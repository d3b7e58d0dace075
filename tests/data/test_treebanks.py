from collections import Counter

import conllu
import pytest

from latentnlp import data
from latentnlp.core import InputError

TEXT = """# sent_id = a
1-2\tdel\t_\t_\t_\t_\t_\t_\t_\t_
1\tde\tde\tADP\tsp\t_\t3\tcase\t9\tgold
2\tel\tel\tDET\tda\tGender=Masc\t3\t_\t_\t_
2.1\tes\t_\t_\t_\t_\t_\t_\t_\t_
3\tmar azul\tmar\tNOUN\tnc\t_\t0\troot\t_\tSpaceAfter=No

1\t#\t_\tSYM\t_\t_\t_\t_\t_\t_

"""


def tokens(sentences):
    return sum(len(sentence.words) for sentence in sentences)


@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_reading_by_hand(encoding, end, tmp_path):
    (path := tmp_path / "a").write_bytes(TEXT.replace("\n", end).encode(encoding))
    first, second = data.read_treebank(path)
    assert first[:4] == (
        ("de", "el", "mar azul"),
        ("ADP", "DET", "NOUN"),
        (3, 3, 0),
        ("case", "_", "root"),
    )
    assert first[4:] == (("de", "el", "mar"), ("sp", "da", "nc"), ("_", "Gender=Masc", "_"))
    assert second == data.ParsedSentence(("#",), ("SYM",))


@pytest.mark.parametrize("comments", [True, False])
def test_what_is_written_is_read_back_by_us_and_by_conllu(comments, tmp_path):
    trees = data.samples.treebank().test[:20]
    data.write_treebank(path := tmp_path / "a", trees, comments)
    assert data.read_treebank(path) == trees
    assert ("#" in path.read_text()) == comments
    peer = [
        [(t["form"], t["head"], t["deprel"]) for t in s] for s in conllu.parse(path.read_text())
    ]
    assert peer == [list(zip(t.words, t.heads, t.labels, strict=True)) for t in trees]


def test_writing_over_an_original_changes_only_heads_and_labels(tmp_path):
    (path := tmp_path / "a").write_text(TEXT)
    first, second = data.read_treebank(path)
    trees = [first._replace(heads=(2, 3, 0)), second._replace(heads=(0,), labels=("root",))]
    data.write_treebank(path, trees, original=path)
    wanted = TEXT.replace("3\tcase", "2\tcase").replace("SYM\t_\t_\t_\t_", "SYM\t_\t_\t0\troot")
    assert path.read_text() == wanted
    with pytest.raises(InputError, match="does not hold the sentences"):
        data.write_treebank(path, trees[::-1], original=path)
    with pytest.raises(InputError, match="tab or line break"):
        data.write_treebank(path, [data.ParsedSentence(["a\tb"], ["X"])])
    assert path.read_text() == wanted


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3\tcase", "4\tcase", "line 3: the head 4 is outside"),
        ("3\tcase", "_\tcase", "line 3: the head '_' is not"),
        ("0\troot", "2\troot", "line 6: word 3 is its own ancestor"),
        ("3\tmar azul", "4\tmar azul", "line 6: is numbered 4"),
        ("\t9\tgold", "", "line 3: has 8 tab-separated fields"),
        (TEXT, "", "has no sentences"),
    ],
)
def test_damage_is_named(old, new, message, tmp_path):
    (path := tmp_path / "a").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=message):
        data.read_treebank(path)


@pytest.mark.real_data("ud_turkish")
def test_a_real_treebank_reads_as_in_conllu():
    path = data.fetch("ud_turkish", "tr-ud-test.conllu")
    peer = (s.filter(id=lambda n: isinstance(n, int)) for s in conllu.parse(path.read_text()))
    wanted = [[(t["form"], t["upos"], t["head"], t["deprel"]) for t in s] for s in peer]
    assert [list(zip(*tree[:4], strict=True)) for tree in data.read_treebank(path)] == wanted


@pytest.mark.real_data("nltk")
def test_the_sizes_of_the_shared_tasks():
    spanish = data.conllx_spanish()
    assert (len(spanish.test), tokens(spanish.test)) == (206, 5694)
    assert tokens([*spanish.train, *spanish.dev]) == 89_334
    assert [tokens(data.conll2002(name).train) for name in ("esp", "ned")] == [264_715, 202_644]


@pytest.mark.real_data("nltk")
def test_the_folds_test_on_each_article_once_and_never_on_the_development_set():
    folds = list(map(data.wsj_dependencies, range(5)))
    held_out = Counter(id(tree) for fold in folds for tree in fold.test)
    assert set(held_out.values()) == {1}
    for fold in folds:
        assert sorted(map(id, [*fold.train, *fold.test])) == sorted(held_out)
        assert len(fold.dev) + len(held_out) == 3914


@pytest.mark.real_data("ner_wikigold", "ner_sec_filings", "preposition_supersenses", "reuters_r8")
def test_the_sizes_of_the_other_corpora():
    wiki, filings = data.wikigold(), data.sec_filings()
    assert tokens([*wiki.train, *wiki.dev, *wiki.test]) == 39_007
    assert (tokens([*filings.train, *filings.dev]), tokens(filings.test)) == (41_010, 13_246)
    kinds = Counter(tag for s in data.entity_types(filings.test, ["PER", "ORG"]) for tag in s.tags)
    assert kinds == {"PER": 236, "ORG": 114, "O": 13_246 - 350}
    assert [len(data.preposition_senses(d).train) for d in ("reddit", "reviews")] == [2159, 946]
    assert len(data.reuters8().test) == 2189
