"""Document clustering with a mixture of multinomials: naive Bayes with no labels."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import csr_array

from latentnlp.core import InputError
from latentnlp.core._tokens import Sentence
from latentnlp.core._vocabulary import Vocabulary, as_tokens, numbered
from latentnlp.induction._em_model import EMModel
from latentnlp.kernels._arrays import Floats, Ints
from latentnlp.kernels._checks import checked_output, checked_weights
from latentnlp.kernels._jit import compiled
from latentnlp.kernels._logs import logs
from latentnlp.learn._em import Pass


class DocumentClusterer(EMModel):
    """Each document draws one of `clusters` classes, and then all its words from that class.

    Words not met in training are ignored.
    """

    _KIND, _SETTINGS = "document clusterer", ("clusters",)

    def __init__(
        self,
        clusters: int = 20,
        *,
        schedule: Sequence[Pass] | None = None,
        noise: float = 1e-3,
        seed: int = 0,
        order_seed: int | None = None,
        threads: int = 1,
    ) -> None:
        if clusters < 1:
            raise InputError(f"clusters must be at least 1, not {clusters}")
        super().__init__(schedule, noise, seed, order_seed, threads)
        self.clusters = clusters

    def predict(self, documents: Iterable[Sentence]) -> list[int]:
        return self._log_joint(documents).argmax(1).tolist()

    def log_likelihood(self, documents: Iterable[Sentence]) -> float:
        return float(np.logaddexp.reduce(self._log_joint(documents), axis=1).sum())

    def top_words(self, count: int = 8) -> list[list[str]]:
        """The words that are most likely in each cluster."""
        return self._likeliest(self._fitted().reshape(-1, self.clusters)[1:], count)

    def _log_joint(self, documents: Iterable[Sentence]) -> Floats:
        table = logs(self._fitted()).reshape(-1, self.clusters)
        return _bags(*self._words.encode_all(as_tokens(documents)), len(self._words)) @ table

    def _problem(self, examples: Iterable[Sentence]) -> "_Mixture":
        words, tokens, offsets = numbered(as_tokens(examples))
        self._words = Vocabulary(words)
        return _Mixture(_bags(tokens, offsets, len(words)), self.clusters)

    def _size(self) -> int:
        return (len(self._words) + 1) * self.clusters


def _bags(tokens: Ints, offsets: Ints, words: int) -> csr_array:
    """Word counts, after a first column of ones that stands for the draw of the class."""
    documents = np.arange(len(offsets) - 1)
    rows, known = np.repeat(documents, np.diff(offsets)), tokens < words
    cells = np.append(documents, rows[known]), np.append(0 * documents, 1 + tokens[known])
    return csr_array((np.ones(len(cells[0])), cells), shape=(len(documents), words + 1))


class _Mixture:
    """The parameters are a matrix with a column for each class: its prior, then its words."""

    def __init__(self, bags: csr_array, clusters: int) -> None:
        self._bags = bags.indptr.astype(np.int64), bags.indices.astype(np.int64), bags.data
        self._clusters = clusters
        self.blocks = np.tile(np.arange(clusters, dtype=np.int32), bags.shape[1])
        self.blocks[:clusters] = clusters

    def __len__(self) -> int:
        return len(self._bags[0]) - 1

    def add_counts(self, theta: Floats, examples: Ints, counts: Floats) -> float:
        table = checked_weights("theta", theta, self.blocks.shape).reshape(-1, self._clusters)
        out = checked_output("counts", counts, self.blocks.shape).reshape(table.shape)
        return _add_counts(*self._bags, table, examples, out)

    def parameters_of(self, examples: Ints) -> Ints:
        return _parameters_of(*self._bags[:2], examples, self._clusters)


@compiled
def _add_counts(
    offsets: Ints, words: Ints, times: Floats, theta: Floats, which: Ints, counts: Floats
) -> float:
    log_likelihood, posterior, product = 0.0, np.empty(theta.shape[1]), np.empty(theta.shape[1])
    for document in which:
        posterior[:], product[:] = 0.0, 1.0
        for entry in range(offsets[document], offsets[document + 1]):
            word = np.uint64(words[entry])
            for _ in range(int(times[entry])):
                for cluster in range(len(posterior)):
                    product[cluster] *= theta[word, cluster]
                    if product[cluster] < 1e-200:  # a log is slow, so take one only now and then
                        posterior[cluster] += math.log(product[cluster])
                        product[cluster] = 1.0
        posterior += np.log(product)
        top = posterior.max()
        for cluster in range(len(posterior)):
            posterior[cluster] = math.exp(posterior[cluster] - top)
        total = posterior.sum()
        log_likelihood += top + math.log(total)
        for entry in range(offsets[document], offsets[document + 1]):
            word, weight = np.uint64(words[entry]), times[entry] / total
            for cluster in range(len(posterior)):
                counts[word, cluster] += weight * posterior[cluster]
    return log_likelihood


@compiled
def _parameters_of(offsets: Ints, words: Ints, which: Ints, clusters: int) -> Ints:
    used, size = np.empty(clusters * (offsets[which + 1] - offsets[which]).sum(), np.int64), 0
    for document in which:
        for word in words[offsets[document] : offsets[document + 1]]:
            for cluster in range(clusters):
                used[size], size = word * clusters + cluster, size + 1
    return used
