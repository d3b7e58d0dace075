"""Training and running a CRF on CoNLL-2002 Spanish, against python-crfsuite."""

import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks._processes import Table, apart, peak_gigabytes
from latentnlp import data, metrics
from latentnlp.core._templates import FeatureIndex
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.kernels._arrays import Ints, Keys
from latentnlp.kernels._checks import split
from latentnlp.learn import CRFObjective, LabellingProblem, Likelihood
from latentnlp.structured import STANDARD_TEMPLATES
from latentnlp.structured._tokens import TokenFeatures

L2, REPEATS = 1.0, 3


class Result(NamedTuple):
    objective: float
    steps: int
    training: float
    decoding: float
    f1: float
    gigabytes: float


def features(sentences: Sequence[data.TaggedSentence]) -> tuple[Keys, Ints]:
    return TokenFeatures(STANDARD_TEMPLATES, {}).keys([words for words, _ in sentences])


def f1(found: Sequence[Sequence[str]]) -> float:
    counts = metrics.entity_counts(found, data.conll2002("esp").test)
    return metrics.precision_recall(*counts.sum(0)).f1


def crfsuite(every_pair: bool) -> Result:
    """At its defaults it has weights only for the feature and label pairs that it has seen."""
    import pycrfsuite

    def items(sentences: Sequence[data.TaggedSentence]) -> list[pycrfsuite.ItemSequence]:
        keys, offsets = features(sentences)
        return [
            pycrfsuite.ItemSequence([[f"{key:x}" for key in row] for row in rows.tolist()])
            for rows in np.split(keys, offsets[1:-1])
        ]

    corpus, trainer = data.conll2002("esp"), pycrfsuite.Trainer(verbose=False)
    for sequence, sentence in zip(items(corpus.train), corpus.train, strict=True):
        trainer.append(sequence, sentence.tags)
    trainer.set_params({"c2": L2 / 2, "feature.possible_transitions": every_pair})
    trainer.set_params({"feature.possible_states": every_pair})
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        trainer.train(model := str(Path(folder, "model")))
        training, tagger, test = (
            time.perf_counter() - started,
            pycrfsuite.Tagger(),
            items(corpus.test),
        )
        tagger.open(model)
        times = []
        for _ in range(REPEATS):
            started = time.perf_counter()
            found = list(map(tagger.tag, test))
            times.append(time.perf_counter() - started)
    last = trainer.logparser.last_iteration
    return Result(last["loss"], last["num"], training, min(times), f1(found), peak_gigabytes())


def ours(target: float, sentences: int | None = None) -> Result:
    corpus = data.conll2002("esp")
    train = corpus.train[:sentences]
    (keys, offsets), (test_keys, test_offsets) = features(train), features(corpus.test)
    names = Vocabulary(tag for _, tags in train for tag in tags)
    labels, started = names.encode_all([tags for _, tags in train])[0], time.perf_counter()
    index, settings = FeatureIndex(keys), Likelihood(L2, bias=False, iterations=1000, tolerance=0)
    descent = CRFObjective(LabellingProblem(index.matrix(keys), labels, offsets), settings).steps()
    steps, (weights, value) = next(step for step in enumerate(descent) if step[1][1] <= target)
    training, times = time.perf_counter() - started, []
    for _ in range(REPEATS):
        started = time.perf_counter()
        best = np.array(names.words, object)[weights.predict(index.matrix(test_keys), test_offsets)]
        found = [path.tolist() for path in split(best, test_offsets)]
        times.append(time.perf_counter() - started)
    return Result(value, steps, training, min(times), f1(found), peak_gigabytes())


def table() -> Table:
    apart(ours, 1000.0, 50)  # to compile
    rows = ["CRF|Objective|Steps|Training|Times as fast|Decoding|F1|Peak memory".split("|")]
    for name, every_pair in [("every weight", True), ("seen pairs only", False)]:
        peer = apart(crfsuite, every_pair)
        pair = {f"crfsuite, {name}": peer, "latentnlp, to that objective": apart(ours, peer[0])}
        rows += [
            [
                system,
                f"{found.objective:.2f}",
                str(found.steps),
                f"{found.training:.1f} s",
                f"{peer.training / found.training:.1f}",
                f"{1000 * found.decoding:.0f} ms",
                f"{found.f1:.2f}",
                f"{found.gigabytes:.2f} GB",
            ]
            for system, found in pair.items()
        ]
    return rows
