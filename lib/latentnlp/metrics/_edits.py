"""How far apart two sequences are."""

from collections.abc import Sequence


def edit_distance(first: Sequence[str], second: Sequence[str]) -> int:
    """Levenshtein's: the fewest insertions, deletions and substitutions of letters or phonemes."""
    import nltk  # slow to import, and few callers need it

    return int(nltk.edit_distance(first, second))
