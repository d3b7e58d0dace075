"""Features for the sense of a preposition."""

from collections.abc import Mapping

from latentnlp.data import ParsedSentence

_NOMINAL_DEPENDENTS = ("case", "mark")
_CLUSTER_BITS = (4, 6, 10, 16)


def preposition_features(
    tree: ParsedSentence, place: int, clusters: Mapping[str, str] | None = None
) -> list[str]:
    """The words and tags of its governor, its object and two words on each side.

    Each comes alone and with the preposition. The object is the preposition's head, as in
    Universal Dependencies, or else its last dependent.
    """
    heads, label = [head - 1 for head in tree.heads], tree.column("labels")[place]
    if label in _NOMINAL_DEPENDENTS and heads[place] >= 0:
        governor, complement = heads[heads[place]], heads[place]
    else:
        below = [n for n, head in enumerate(heads) if head == place]
        governor, complement = heads[place], max(below, default=-1)
    places = {"governor": governor, "object": complement}
    places |= {f"{by:+}": place + by for by in (-2, -1, 1, 2)}
    found = ["bias"]
    for name, n in places.items():
        if 0 <= n < len(heads):
            word = tree.words[n]
            found += [f"{name} word {word.lower()}", f"{name} tag {tree.tags[n]}"]
            if clusters and (path := clusters.get(word) or clusters.get(word.lower())):
                found += [f"{name} cluster {path[:bits]}" for bits in _CLUSTER_BITS]
    return [*found, *(f"{tree.words[place].lower()}: {feature}" for feature in found)]
