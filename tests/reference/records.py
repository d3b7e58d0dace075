"""The model of records, fields and words, by listing every analysis of a text."""

import itertools
import math
from collections import Counter

from latentnlp.grounding.alignment._loops import WAYS


def cuts(start, end):
    for size in range(end - start):
        for inner in itertools.combinations(range(start + 1, end), size):
            yield list(itertools.pairwise([start, *inner, end]))


def integer_ways(value, number):
    """Each way to write a value as this number, with its number of steps of noise."""
    targets = value, 5 * math.ceil(value / 5), 5 * math.floor(value / 5), 5 * round(value / 5)
    found = [(way, 0) for way, target in enumerate(targets) if target == number]
    return found + [(4 + (number < value), abs(number - value))] * (number != value)


def word_stories(layout, kind, record, field, word):
    """Each is (the parameters used, a constant)."""
    number = layout.words.numbers[word]
    if field is None:
        return [([layout.general[kind] + number], 1)]
    value, mixture = record.fields[field], layout.mixtures[record.type, field]
    found = [([mixture, layout.backoff + number], 1)]
    if isinstance(value, str):
        found.append(([mixture + 1, layout.values[record.type, field, value] + number], 1))
    elif isinstance(value, tuple):
        found.append(([mixture + 1], value.count(word) / len(value)))
    elif word.isdigit():
        at = layout.integers[record.type, field]
        for way, steps in integer_ways(value, int(word)):
            stop = at + WAYS + 2 * (way - 4)
            noise = [stop, *[stop + 1] * (steps - 1)] if steps else []
            found.append(([mixture + 1, at + way, *noise], 1))
    return found


def product(*lists):
    """Stories that are told one after the other, each (parameters, constant, analysis)."""
    for parts in itertools.product(*lists):
        used, constants, analyses = zip(*parts, strict=True)
        yield [n for part in used for n in part], math.prod(constants), sum(analyses, ())


def record_stories(layout, kind, number, record, words, span, long_fields):
    at, side = layout.chains[kind]
    names = [None, *(layout.schema[record.type] if record else ())]
    for spans in cuts(*span):
        if not long_fields and len(spans) < span[1] - span[0]:
            continue
        present = [x for x in names if x is None or x in record.fields]
        for fields in itertools.product(present, repeat=len(spans)):
            places = [0, *(1 + names.index(field) for field in fields), 0]
            chain = [at + a * side + b for a, b in itertools.pairwise(places)]
            said = (
                [
                    (*x, ((number, field),))
                    for x in word_stories(layout, kind, record, field, words[t])
                ]
                for field, own in zip(fields, spans, strict=True)
                for t in range(*own)
            )
            yield from product([(chain, 1, ())], *said)


def stories(layout, records, words, long_fields, allowed):
    """`allowed(spans)` says whether the records may cut the text so."""
    side, sizes = len(layout.chains) + 1, Counter(record.type for record in records)
    options = [(layout.types.numbers[r.type], n, r) for n, r in enumerate(records)]
    for spans in filter(allowed, cuts(0, len(words))):
        for chosen in itertools.product([*options, (side - 2, None, None)], repeat=len(spans)):
            kinds = [side - 1, *(kind for kind, _, _ in chosen), side - 1]
            chain = [a * side + b for a, b in itertools.pairwise(kinds)]
            share = math.prod(1 / sizes[record.type] for _, _, record in chosen if record)
            parts = (
                list(record_stories(layout, *option, words, span, long_fields))
                for option, span in zip(chosen, spans, strict=True)
            )
            yield from product([(chain, share, ())], *parts)


def grouped_stories(layout, records, words, allowed):
    side = len(layout.chains) + 1

    def segment(span):
        for pattern in range(2**layout.groups):
            parts = [[([layout.patterns + pattern], 1, ())]]
            for group in range(layout.groups):
                own = [(layout.types.numbers[r.type], n, r) for n, r in enumerate(records)]
                own = [option for option in own if layout.group_of[option[0]] == group]
                options = (
                    own if pattern >> group & 1 else [(len(layout.schema) + group, None, None)]
                )
                parts.append(
                    [
                        story
                        for option in options
                        for story in product(
                            [([(side - 1) * side + option[0], option[0] * side + side - 1], 1, ())],
                            list(record_stories(layout, *option, words, span, False)),
                        )
                    ]
                )
            yield from product(*parts)

    for spans in filter(allowed, cuts(0, len(words))):
        yield from product(*(list(segment(span)) for span in spans))
