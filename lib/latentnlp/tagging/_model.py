"""What a trained tagger keeps, and its file."""

from collections.abc import Sequence
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from latentnlp.core._saving import open_model, save_model
from latentnlp.core._vocabulary import Vocabulary
from latentnlp.kernels._arrays import Bools
from latentnlp.kernels._checks import checked_weights
from latentnlp.tagging._hmm import HMM
from latentnlp.tagging._memm import TrainedMEMM
from latentnlp.tagging._task import encode

_KIND = "tagger"
_SENTENCES_AT_ONCE = 20_000


class Model(NamedTuple):
    tags: list[str]
    words: Vocabulary
    known: Bools  # by word
    allowed: Bools  # (words, tags); any other word may take any tag
    final: HMM | TrainedMEMM

    def tag(self, sentences: Sequence[Sequence[str]]) -> list[list[str]]:
        starts = range(0, len(sentences), _SENTENCES_AT_ONCE)
        parts = (self._tag(sentences[start : start + _SENTENCES_AT_ONCE]) for start in starts)
        return [tags for part in parts for tags in part]

    def _tag(self, sentences: Sequence[Sequence[str]]) -> list[list[str]]:
        words, text = encode(sentences)
        numbers = self.words.encode(words.words)
        met, rows = numbers[:, None] < len(self.words), np.minimum(numbers, len(self.words) - 1)
        if isinstance(self.final, HMM):
            emissions = np.where(met, self.final.emissions[rows], self.final.unseen)
            return text.named(self.final._replace(emissions=emissions).tag(text), self.tags)
        return text.named(self.final.tag(words.words, text, self.allowed[rows] | ~met), self.tags)

    def save(self, path: str | PathLike[str]) -> None:
        metadata: dict[str, Any] = {"tags": self.tags, "words": self.words.words}
        arrays: dict[str, Any] = {"known": self.known, "allowed": self.allowed}
        if isinstance(self.final, HMM):
            arrays |= self.final._asdict()
        else:
            templates, values, rows, weights, beam = self.final
            lists = {view: found.words for view, found in values.items()}
            metadata["memm"] = {"templates": templates, "values": lists, "beam": beam}
            arrays |= {"rows": rows, "weights": weights.astype(np.float32)}
        save_model(path, _KIND, metadata, arrays)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Model":
        with open_model(path, _KIND) as (metadata, arrays):
            tags, words = list(metadata["tags"]), Vocabulary(metadata["words"])
            shape = len(words), len(tags)
            known, allowed = arrays["known"].astype(bool), arrays["allowed"].astype(bool)
            if known.shape != shape[:1] or allowed.shape != shape or not allowed.any(1).all():
                raise ValueError("the dictionary and the vocabulary disagree")
            if memm := metadata.get("memm"):
                trained = TrainedMEMM(
                    [(view, int(by)) for view, by in memm["templates"]],
                    {view: Vocabulary(values) for view, values in memm["values"].items()},
                    arrays["rows"].astype(np.int64),
                    arrays["weights"].astype(np.float64),
                    int(memm["beam"]),
                )
                trained.check(len(tags))
                return cls(tags, words, known, allowed, trained)
            shapes = {"transitions": (len(tags) + 1,) * 2, "emissions": shape, "unseen": shape[1:]}
            hmm = HMM(*(checked_weights(name, arrays[name], s) for name, s in shapes.items()))
            return cls(tags, words, known, allowed, hmm)
