"""What holds for every model that can be saved. The families' tests check the predictions."""

import importlib
import inspect
import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from latentnlp import data
from latentnlp.core import InputError
from latentnlp.extraction import AnchorLexicon
from latentnlp.semantic_parsing import KnowledgeBase

HERE = Path(__file__).parent
FAMILIES = (
    "constraints extraction grounding induction logic semantic_parsing structured tagging"
    " translation"
).split()
KINDS = {
    name: kind
    for module in (importlib.import_module(f"latentnlp.{family}") for family in FAMILIES)
    for name in module.__all__
    if hasattr(kind := getattr(module, name), "load") and not inspect.isabstract(kind)
}
OTHER_NAMES = {
    "Aligner": "aligner",
    "Answerer": "dcs_parser",
    "DCSParser": "dcs_parser",
    "HybridTreeParser": "hybrid_parser",
    "Tagger": "tagger_memm",
}
LONGEST = {
    **dict.fromkeys(["ArcFactoredParser", "MessageLinker", "NameMatcher", "PairClassifier"], 500),
    **dict.fromkeys(["FragmentGrammar", "GenerativeDMV", "GenerativePCFG", "LatentGrammar"], 400),
    **dict.fromkeys(["AnswerRanker", "Translator"], 1000),
    **dict.fromkeys(["BridgingParser", "ParaphraseParser"], 60),
    "Aligner": 5000,
    "DCSParser": 50,
    "HybridTreeParser": 150,
    "ResponseParser": 100,
}
HEADER = "latentnlp.json"


def stored(name):
    (path,) = HERE.glob(f"*/{OTHER_NAMES.get(name, name)}_format1.npz")
    return path


@cache
def companions():
    """What some models keep outside their files."""
    return {
        "base": KnowledgeBase(data.samples.world_questions().triples),
        "lexicon": AnchorLexicon(data.samples.wiki().articles[:48]),
        "knowledge": data.samples.thesaurus(),
    }


def load(name, path):
    wanted = list(inspect.signature(KINDS[name].load).parameters)[1:2]
    return KINDS[name].load(path, *(companions()[x] for x in wanted))


def rewritten(name, path, **changes):
    with np.load(stored(name)) as archive:
        arrays = dict(archive)
    header = json.loads(arrays[HEADER].tobytes()) | changes
    arrays[HEADER] = np.frombuffer(json.dumps(header).encode(), np.uint8)
    np.savez(path, **arrays)
    return path


@pytest.mark.parametrize("name", KINDS)
def test_a_file_of_format_1_opens_and_can_be_saved_again(name, tmp_path):
    load(name, stored(name)).save(tmp_path / "again.npz")
    assert isinstance(load(name, tmp_path / "again.npz"), KINDS[name])
    assert f"`{name}`" in (HERE.parent / "docs" / "api.md").read_text()
    with np.load(stored(name)) as before, np.load(tmp_path / "again.npz") as after:
        assert json.loads(before[HEADER].tobytes())["format"] == 1
        assert set(before) <= set(after)


@pytest.mark.parametrize("name", KINDS)
def test_a_file_that_cannot_be_used_is_named_with_the_cause(name, tmp_path):
    whole = stored(name).read_bytes()
    (tmp_path / "cut.npz").write_bytes(whole[: len(whole) // 2])
    np.savez(tmp_path / "foreign.npz", weights=np.ones(3))
    causes = {
        tmp_path / "absent.npz": "no such file",
        tmp_path / "cut.npz": "is damaged",
        tmp_path / "foreign.npz": "not a latentnlp model",
        rewritten(name, tmp_path / "hollow.npz", metadata=None): "is damaged",
        rewritten(name, tmp_path / "newer.npz", format=999): "from a newer latentnlp",
        rewritten(name, tmp_path / "other.npz", kind="teapot"): "holds a teapot",
    }
    for path, cause in causes.items():
        with pytest.raises(InputError, match=f"{path.name}: .*{cause}"):
            load(name, path)


def predict(name, model, words):
    text = " ".join(words)
    if name in ("Aligner", "PairClassifier"):
        return model.predict([(text, text)])
    if name == "AnswerRanker":
        return model.rank(text, [text])
    if name == "NameMatcher":
        return model.scores([text], [text])
    return model.predict([(words, words) if name == "ArcFactoredParser" else text])


@pytest.mark.parametrize(("name", "limit"), LONGEST.items())
def test_a_text_beyond_the_stated_limit_is_refused(name, limit):
    with pytest.raises(InputError, match=rf"(is|to) {limit:,}\b"):
        predict(name, load(name, stored(name)), ["the", "dog"] * 15_000)
    page = (HERE.parent / "docs" / "limits.md").read_text()
    assert any(f"`{name}`" in row and f"| {limit:,} " in row for row in page.splitlines())
