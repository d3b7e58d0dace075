import shutil
import sys
import warnings
from importlib.util import find_spec

import pytest

from latentnlp import data
from latentnlp.core import DataUnavailableError, _extras

needs_wordnet = pytest.mark.skipif(not find_spec("wn"), reason="the resources extra is absent")
WORDS = (
    "dogs geese running ran better cars tallest city cities people hot bought Paris xyzzy".split()
)


@needs_wordnet
def test_wordnet_agrees_with_nltk(tmp_path, monkeypatch):
    import nltk
    from nltk.corpus.reader import WordNetCorpusReader

    folder = shutil.copytree(
        _extras.extra_file("wn", "data/wordnet-3.0", ""), tmp_path / "corpora/wordnet"
    )
    for file in folder.iterdir():
        file.write_bytes(file.read_bytes().replace(b"\r\n", b"\n"))
    monkeypatch.setattr(nltk.data, "path", [str(tmp_path)])
    monkeypatch.setattr(WordNetCorpusReader, "map_wn", lambda *_: None)
    with warnings.catch_warnings(action="ignore"):
        peer, ours = WordNetCorpusReader(str(folder), None), data.word_knowledge()

    def key(synset):
        return f"{synset.pos().replace('s', 'a')}{synset.offset():08d}"

    for word in WORDS:
        synsets = peer.synsets(word)
        assert set(ours.senses_of(word)) == set(map(key, synsets))
        opposed = {
            key(x.synset()) for s in synsets for lemma in s.lemmas() for x in lemma.antonyms()
        }
        assert ours.linked(word, "opposites") == opposed
        for other in ("cat", "town"):
            paths = (
                a.path_similarity(b, simulate_root=False) or 0
                for a in synsets
                for b in peer.synsets(other)
            )
            assert ours.similarity(word, other) == pytest.approx(max(paths, default=0))
    for file in peer._data_file_map.values():
        file.close()


def test_a_missing_package_gives_the_install_command(monkeypatch):
    monkeypatch.setattr(_extras, "find_spec", lambda name: None)
    monkeypatch.setitem(sys.modules, "pypinyin", None)
    for call in (data.word_knowledge.__wrapped__, lambda: _extras.extra("pypinyin", "pinyin")):
        with pytest.raises(DataUnavailableError, match=r'pip install -e "\.\[resources\]"'):
            call()
    assert data.samples.thesaurus().similarity("ships", "Wagon") == 1 / 3
