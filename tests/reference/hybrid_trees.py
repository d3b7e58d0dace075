import itertools
import math
from collections import Counter

from latentnlp.core import Meaning
from latentnlp.semantic_parsing import HybridTree


def trees(words, meaning, slot=0):
    """Every hybrid tree of a pair: choose a span for each child, and keep the disjoint choices."""
    if not words:
        return
    spans = list(itertools.combinations(range(len(words) + 1), 2))
    for chosen in itertools.product(spans, repeat=len(meaning.children)):
        covered = [position for start, end in chosen for position in range(start, end)]
        if len(covered) != len(set(covered)):
            continue
        options = [
            list(trees(words[start:end], child, number))
            for number, ((start, end), child) in enumerate(
                zip(chosen, meaning.children, strict=True)
            )
        ]
        for subtrees in itertools.product(*options):
            parts = {p: word for p, word in enumerate(words) if p not in covered}
            parts |= {start: subtree for (start, _), subtree in zip(chosen, subtrees, strict=True)}
            yield HybridTree(meaning.production, tuple(parts[p] for p in sorted(parts)), slot)


def meanings(productions, category, size):
    """Every meaning of a category with exactly `size` nodes."""
    for production in productions:
        if production.category != category:
            continue
        for sizes in itertools.product(range(1, size), repeat=len(production.arguments)):
            if sum(sizes) == size - 1:
                pairs = zip(production.arguments, sizes, strict=True)
                for children in itertools.product(
                    *(list(meanings(productions, *p)) for p in pairs)
                ):
                    yield Meaning(production, children)


def factors(tree, parent=None):
    """The factors of Eq. 1-2, each as the name and the arguments of the model's method."""
    production = tree.production
    symbols = [part if isinstance(part, str) else "YZ"[part.slot] for part in tree.sequence]
    yield "rho", production, parent, tree.slot
    yield "phi", tree.pattern, production
    for context, symbol in itertools.pairwise(["BEGIN", *symbols, "END"]):
        yield "theta", symbol, production, context
    for part in tree.sequence:
        if not isinstance(part, str):
            yield from factors(part, production)


def scorer(model):
    known = {}

    def probability(tree):
        for factor in factors(tree):
            if factor not in known:
                known[factor] = getattr(model, factor[0])(*factor[1:])
        return math.prod(known[factor] for factor in factors(tree))

    return probability


def expected_counts(examples, probability):
    counts = Counter()
    for words, meaning in examples:
        scored = [(tree, probability(tree)) for tree in trees(words, meaning)]
        total = sum(p for _, p in scored)
        for tree, p in scored:
            for factor in factors(tree):
                counts[factor] += p / total
    return counts


def features(tree, parent=None):
    """Table 2 of the paper, types 1 to 5."""
    m = tree.production
    subtrees = [part for part in tree.sequence if not isinstance(part, str)]
    found = {
        (1, m, tuple(p if isinstance(p, str) else p.slot for p in tree.sequence)),
        (2, m, tuple(p if isinstance(p, str) else (p.slot, p.production) for p in tree.sequence)),
    }
    found |= {(3, m, word) for word, _ in tree.labelled_words()}
    found |= {
        (4, m, word) for child in subtrees for word in child.sequence if isinstance(word, str)
    }
    found |= {(5, m, parent, word) for word in tree.sequence if isinstance(word, str) and parent}
    return found.union(*(features(child, m) for child in subtrees))
