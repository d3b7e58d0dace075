"""The pipeline parser against UDPipe's, with gold tags; and from plain English text."""

import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from benchmarks._processes import Table, apart, peak_gigabytes
from latentnlp import data, metrics, structured
from latentnlp.data import ParsedSentence

SMALL = 400  # sentences; UDPipe is slow to train
_Trees: TypeAlias = Sequence[ParsedSentence]
_Parse: TypeAlias = Callable[[_Trees], _Trees]


def ours(train: _Trees, folder: Path, depth: int = 1) -> _Parse:
    return structured.PipelineParser(look_ahead=structured.LookAhead(depth)).fit(train).predict


def ours_ahead(train: _Trees, folder: Path) -> _Parse:
    return ours(train, folder, 4)


def ours_english(train: _Trees, folder: Path) -> _Parse:
    parser = structured.english_parser()
    return lambda trees: parser.predict(tree.words for tree in trees)


def udpipe(train: _Trees, folder: Path) -> _Parse:
    from ufal import udpipe as peer

    def text(trees: _Trees) -> str:
        data.write_treebank(folder / "trees", trees)
        return (folder / "trees").read_text(encoding="utf-8")

    reader, sentences = peer.InputFormat.newConlluInputFormat(), peer.Sentences()
    reader.setText(text(train))
    while reader.nextSentence(sentence := peer.Sentence()):
        sentences.push_back(sentence)
    trained = peer.Trainer.train(
        "morphodita_parsito", sentences, peer.Sentences(), "none", "none", ""
    )
    (folder / "model").write_bytes(trained)
    model: Any = peer.Model.load(str(folder / "model"))

    def parse(trees: _Trees) -> _Trees:
        pipeline = peer.Pipeline(model, "conllu", "none", peer.Pipeline.DEFAULT, "conllu")
        output = pipeline.process(text([tree._replace(heads=(), labels=()) for tree in trees]))
        (folder / "parsed").write_text(output, encoding="utf-8")
        return data.read_treebank(folder / "parsed")

    return parse


def row(name: str, treebank: str, fit: Callable[[_Trees, Path], _Parse]) -> list[str]:
    corpus = (
        data.conllx_spanish() if treebank == "Spanish" else data.universal_dependencies("slovenian")
    )
    test = data.web_treebank("test") if treebank == "English web" else corpus.test
    small = treebank == "Slovenian"
    with tempfile.TemporaryDirectory() as folder:
        ours(corpus.dev[:20], Path(folder))(test[:1])  # to compile
        started = time.perf_counter()
        parse = fit(corpus.train[:SMALL] if small else [*corpus.train, *corpus.dev], Path(folder))
        middle = time.perf_counter()
        found = parse(test)
        speed = sum(len(tree.words) for tree in test) / (time.perf_counter() - middle)
    scores = metrics.attachment_scores(*metrics.attachment_counts(found, test).sum(0))
    cells = f"{middle - started:.0f} s", f"{round(speed, -2):,.0f}", f"{peak_gigabytes():.2f} GB"
    return [f"{treebank}: {name}", f"{scores.UAS:.1f}", f"{scores.LAS:.1f}", *cells]


def table() -> Table:
    cases = [
        ("depth 1", "Spanish", ours),
        ("depth 4", "Spanish", ours_ahead),
        ("depth 1", "Slovenian", ours),
        ("UDPipe", "Slovenian", udpipe),
        ("`english_parser`", "English web", ours_english),
    ]
    header = ["Parser", "UAS", "LAS", "Training", "Tokens a second", "Peak memory"]
    return [header, *(apart(row, *case) for case in cases)]
