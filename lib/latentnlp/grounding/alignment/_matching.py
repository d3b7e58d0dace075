"""What a sentence and a record plainly share: numbers, and names."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import accumulate

from latentnlp.core import FieldSpan, Mention, Record
from latentnlp.data import Scenario

INTEGER = re.compile(r"-?[0-9]{1,15}")


def sentence_numbers(words: Sequence[str]) -> list[int]:
    """Each word's sentence. One ends with a token that is a full stop, ! or ?."""
    return list(accumulate((word in (".", "!", "?") for word in words), initial=0))[:-1]


def plain_words(scenarios: Iterable[Scenario]) -> set[str]:
    """The words that are ever written with no capital, and so are not names."""
    words = {word for scenario in scenarios for word in scenario.words}
    return {word for word in words if word == word.lower() and not re.search("[0-9]", word)}


def shared(scenario: Scenario, plain: Collection[str]) -> list[list[float]]:
    """For each record and sentence, the share of the record's numbers and names that are there."""
    numbers = sentence_numbers(scenario.words)
    sentences = [set[str]() for _ in range(max(numbers, default=-1) + 1)]
    for number, word in zip(numbers, scenario.words, strict=True):
        sentences[number].add(word.lower())
    anchors = ({x for x in _tokens(record) if x not in plain} for record in scenario.records)
    return [[len(own & words) / max(len(own), 1) for words in sentences] for own in anchors]


def matching_mentions(scenarios: Sequence[Scenario], least: float = 0.75) -> list[list[Mention]]:
    """A baseline: a sentence is about each record of whose numbers and names it has this share.

    Failing that, it is about the record of which it has the most, if any.
    """
    plain, found = plain_words(scenarios), list[list[Mention]]()
    for scenario in scenarios:
        numbers, scores = sentence_numbers(scenario.words), shared(scenario, plain)
        found.append([])
        for sentence, column in enumerate(zip(*scores, strict=True)):
            start = numbers.index(sentence)
            span = start, start + numbers.count(sentence)
            chosen = [n for n, score in enumerate(column) if score >= least]
            chosen = chosen or [column.index(max(column))] * any(column)
            found[-1] += [Mention(n, *span, (FieldSpan(None, *span),)) for n in chosen]
    return found


def _tokens(record: Record) -> Iterable[str]:
    for value in record.fields.values():
        yield from map(str.lower, value if isinstance(value, tuple) else str(value).split())
