"""Checking what users pass to `fit` and `predict`."""

from collections.abc import Iterable
from typing import TypeAlias

from latentnlp.core import InputError, Meaning, Term, parse_term, tokenize
from latentnlp.core._categories import infer_categories
from latentnlp.core._tokens import Sentence

Tokens: TypeAlias = tuple[str, ...]
Pair: TypeAlias = tuple[Sentence, Meaning | str]
Typed: TypeAlias = list[tuple[Tokens, Meaning]]

# The chart grows with the square of the length and the time with its cube.
MAX_TOKENS = 150


def checked_tokens(sentence: Sentence) -> Tokens:
    tokens = tokenize(sentence)
    if len(tokens) > MAX_TOKENS:
        opening = " ".join(tokens[:6])
        raise InputError(f"'{opening} ...' has {len(tokens)} tokens; the limit is {MAX_TOKENS}")
    return tokens


def several(sentences: Iterable[Sentence]) -> list[Tokens]:
    if isinstance(sentences, str):
        raise InputError("expected a list of sentences; for one, write [sentence]")
    return [checked_tokens(sentence) for sentence in sentences]


def prepare(examples: Iterable[Pair], names: Iterable[Pair] = ()) -> tuple[Typed, Typed]:
    """Tokens and typed meanings for the examples, and the constant of each name."""
    pairs, listed = list(examples), list(names)
    if not pairs:
        raise InputError("there are no examples to learn from")
    labels = [f"example {n + 1}" for n in range(len(pairs))]
    labels += [f"name {n + 1}" for n in range(len(listed))]
    sentences: list[Tokens] = []
    meanings: list[Meaning] = []
    terms: list[Term] = []
    for label, (sentence, meaning) in zip(labels, pairs + listed, strict=True):
        try:
            sentences.append(checked_tokens(sentence))
            if not sentences[-1]:
                raise InputError("the sentence is empty")
            if isinstance(meaning, Meaning):
                meanings.append(meaning)
            else:
                terms.append(parse_term(meaning))
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
    if terms and meanings:
        raise InputError("give all meanings as text or all as Meaning objects, not some of each")
    meanings = meanings or infer_categories(terms[: len(pairs)], terms[len(pairs) :])
    typed = list(zip(sentences, meanings, strict=True))
    wanted = {c for m in meanings[: len(pairs)] for c in _categories(m)} if terms else None
    constants = [(tokens, _constant(meaning, wanted)) for tokens, meaning in typed[len(pairs) :]]
    return typed[: len(pairs)], constants


def _categories(meaning: Meaning) -> set[str]:
    return {node.production.category for node in meaning.preorder()}


def _constant(name: Meaning, wanted: set[str] | None) -> Meaning:
    leaves = [node for node in name.preorder() if not node.children]
    if len(leaves) != 1:
        raise InputError(f"the name {name} must hold exactly one constant")
    if wanted is not None and leaves[0].production.category not in wanted:
        raise InputError(
            f"no example shows where the name {name} may stand;"
            " write it inside the function that takes it, as in stateid('ohio')"
        )
    return leaves[0]
