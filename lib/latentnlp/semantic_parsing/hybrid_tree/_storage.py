"""A trained parser as JSON metadata plus named arrays: model format 1."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from latentnlp.core import Production
from latentnlp.semantic_parsing.hybrid_tree._inference import Fitted
from latentnlp.semantic_parsing.hybrid_tree._inventory import Inventory
from latentnlp.semantic_parsing.hybrid_tree._literals import Literals
from latentnlp.semantic_parsing.hybrid_tree._reranker import Reranker
from latentnlp.semantic_parsing.hybrid_tree._training import Tables, Trained

_TABLES = ("unigram", "bigram")
_SPARSE_PARTS = ("data", "indices", "indptr")


def pack(fitted: Fitted, reranker: Reranker) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    inventory, production_counts, trained = fitted
    metadata = {
        "words": inventory.words,
        "productions": inventory.productions,
        "literals": inventory.literals.counts,
    }
    arrays = {
        "production_counts": production_counts,
        "log_likelihoods": trained.log_likelihoods,
        "unaligned": trained.unaligned,
        "reranker_keys": reranker.keys,
        "reranker_weights": reranker.weights,
        "reranker_threshold": np.array(reranker.threshold),
    }
    for name, tables in zip(_TABLES, (trained.unigram, trained.bigram), strict=True):
        arrays |= {f"{name}_events": tables.events, f"{name}_patterns": tables.patterns}
        arrays |= {f"{name}_{part}": getattr(tables.emissions, part) for part in _SPARSE_PARTS}
    return metadata, arrays


def unpack(metadata: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> tuple[Fitted, Reranker]:
    productions = [Production(c, tuple(p), tuple(a)) for c, p, a in metadata["productions"]]
    literals = Literals({name: Counter(values) for name, values in metadata["literals"].items()})

    def tables(name: str) -> Tables:
        events = arrays[f"{name}_events"]
        parts = tuple(arrays[f"{name}_{part}"] for part in _SPARSE_PARTS)
        emissions = csr_array(parts, shape=(len(events) + 1, len(productions)))
        emissions.check_format()
        return Tables(events, emissions, arrays[f"{name}_patterns"])

    unigram, bigram = map(tables, _TABLES)
    trained = Trained(unigram, bigram, arrays["log_likelihoods"], arrays["unaligned"])
    inventory = Inventory(metadata["words"], productions, literals)
    threshold = float(arrays["reranker_threshold"])
    reranker = Reranker(arrays["reranker_keys"], arrays["reranker_weights"], threshold)
    return Fitted(inventory, arrays["production_counts"], trained), reranker
