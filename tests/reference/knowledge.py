"""Every derivation of the bridging parser, by recursion over sets of leaves."""

from collections import Counter
from functools import cache
from itertools import product

from latentnlp.semantic_parsing import And, Count, Join
from latentnlp.semantic_parsing.knowledge._chart import BINARY, COUNTER, ENTITY, UNARY


def forms(base, leaves):
    """How many derivations each form has."""
    alike, sizes = base._types.alike, base._types.members.sum(0)

    def fits(argument, wanted):
        kind, meaning, own, _ = argument
        if kind == ENTITY:
            return wanted in base._types_of(meaning.id)
        return kind in (UNARY, "set") and alike[own, wanted]

    def applied(function, argument):
        kind, meaning, own, event = function
        if kind == BINARY and fits(argument, meaning.argument):
            yield "set", meaning.join(argument[1]), meaning.result, meaning.event
        if kind == COUNTER and argument[0] in (UNARY, "set"):
            yield "number", Count(argument[1]), None, -1
        if argument[0] == ENTITY and kind == UNARY:
            for binary in base._binaries:
                if alike[binary.result, own] and fits(argument, binary.argument):
                    yield "set", And(meaning, binary.join(argument[1])), own, -1
        if argument[0] == ENTITY and kind == "set" and event >= 0:
            for step in base._modifiers:
                if alike[step.result, event] and fits(argument, step.argument):
                    inner = And(meaning.argument, step.join(argument[1]))
                    yield "set", Join(meaning.property, inner, meaning.reverse), own, event

    @cache
    def over(start, stop):
        found = [(x.kind, x.meaning, x.type, -1) for x in leaves if x[:2] == (start, stop)]
        for entity, binary in product([x for x in found if x[0] == ENTITY], base._binaries):
            if fits(entity, binary.argument):
                found.append(("set", binary.join(entity[1]), binary.result, binary.event))
        for middle, resume in product(range(start + 1, stop), repeat=2):
            for a, b in (
                product(over(start, middle), over(resume, stop)) if middle <= resume else ()
            ):
                found += [*applied(a, b), *applied(b, a)]
                if {a[0], b[0]} <= {UNARY, "set"} and alike[a[2], b[2]]:
                    found.append(
                        ("set", And(a[1], b[1]), min(a[2], b[2], key=sizes.__getitem__), -1)
                    )
        return found

    size = max(leaf.stop for leaf in leaves)
    everything = (
        x for start in range(size) for stop in range(start + 1, size + 1) for x in over(start, stop)
    )
    return Counter(x[1] for x in everything if x[0] in (UNARY, "set", "number"))
