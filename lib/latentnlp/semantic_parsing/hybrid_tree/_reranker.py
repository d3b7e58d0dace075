"""Reranking the top-k trees with an averaged perceptron, and rejecting doubtful ones (Sec. 8)."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from latentnlp.core import Meaning
from latentnlp.core._progress import progress
from latentnlp.core._ragged import offsets_of
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.learn import averaged_perceptron, reject_threshold
from latentnlp.semantic_parsing.hybrid_tree._decoding import Forest
from latentnlp.semantic_parsing.hybrid_tree._examples import Tokens, Typed
from latentnlp.semantic_parsing.hybrid_tree._features import Features, tree_features
from latentnlp.semantic_parsing.hybrid_tree._inference import Inference


class Reranker(NamedTuple):
    keys: Ints  # the features that were kept, sorted
    weights: Floats  # one for each key, then one for the log probability
    threshold: float

    def scores(self, inference: Inference, tokens: Tokens, forest: Forest) -> Floats:
        features = tree_features(forest, inference.fitted.inventory.encode_words(tokens))
        return _matrix([features], [forest], self.keys) @ self.weights


def train_reranker(
    inference: Inference,
    examples: Typed,
    is_correct: Callable[[Meaning, Meaning], bool],
    k: int,
    passes: int,
    seed: int,
) -> Reranker:
    """The candidates are the model's own top k; the reference is the best tree of the meaning."""
    forests: list[Forest] = []
    features: list[Features] = []
    for tokens, meaning in progress(examples, "Candidates"):
        pair = inference.forest(tokens, k), inference.aligned_forest(tokens, meaning, 1)
        words = inference.fitted.inventory.encode_words(tokens)
        forests += pair
        features += [tree_features(forest, words) for forest in pair]

    keys, counts = np.unique(np.concatenate([f.keys for f in features]), return_counts=True)
    keys = keys[counts > 1]
    matrix = _matrix(features, forests, keys)
    bounds = offsets_of(len(forest.log_probabilities) for forest in forests)
    first, reference, after = bounds[:-1:2], bounds[1::2], bounds[2::2]
    usable = (first < reference) & (reference < after)
    lists = np.column_stack([first, reference])
    weights = averaged_perceptron(matrix, lists[usable], reference[usable], passes, seed)

    scores = matrix @ weights
    best_scores, verdicts = [], []
    for (tokens, meaning), forest, (start, end) in zip(examples, forests[::2], lists, strict=True):
        if start < end:
            best = int(np.argmax(scores[start:end]))
            best_scores.append(scores[start + best])
            verdicts.append(is_correct(inference.tree(tokens, forest, best).meaning, meaning))
    return Reranker(keys, weights, reject_threshold(best_scores, verdicts, len(examples)))


def _matrix(features: Sequence[Features], forests: Sequence[Forest], keys: Ints) -> csr_array:
    """A row for each tree: its indicators among `keys`, then its log probability."""
    found = np.concatenate([f.keys for f in features])
    sizes = np.concatenate([np.diff(f.offsets) for f in features])
    columns = np.searchsorted(keys, found)
    kept = np.append(keys, 0)[columns] == found
    offsets = np.append(0, np.cumsum(kept))[np.append(0, np.cumsum(sizes))]
    indicators = csr_array((np.ones(offsets[-1]), columns[kept], offsets), (len(sizes), len(keys)))
    log_probabilities = np.concatenate([forest.log_probabilities for forest in forests])
    return hstack([indicators, csr_array(log_probabilities[:, None])], format="csr")
