"""Rules about labels, as users declare them."""

import math
import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, asdict, dataclass, fields
from typing import Any

from latentnlp.constraints._linear import checked_penalty
from latentnlp.core import InputError

PUNCTUATION = r".*[\W_]"


@dataclass(frozen=True)
class Rule:
    """A rule is hard unless it has a `penalty`, in units of log probability.

    It pays that at each token that breaks it, given the tokens before; or once at most, if it is
    not `graded`. Wherever labels or words are listed, a string lists them with spaces between.
    """

    _: KW_ONLY
    penalty: float = math.inf
    graded: bool = True

    def __post_init__(self) -> None:
        checked_penalty(self.penalty)
        for name in vars(self).keys() & {"labels", "words", "then"}:
            value = getattr(self, name)
            object.__setattr__(
                self, name, tuple(value.split() if isinstance(value, str) else value)
            )
        try:
            re.compile(getattr(self, "pattern", ""))
        except re.error as error:
            raise InputError(f"{error.pattern!r} is not a regular expression ({error})") from None

    def __str__(self) -> str:
        """As it was declared, with no defaults."""
        given = ((f.name, getattr(self, f.name), f.default) for f in fields(self))
        shown = (f"{name}={value!r}" for name, value, default in given if value != default)
        return f"{type(self).__name__}({', '.join(shown)})"

    @property
    def _named(self) -> tuple[str, ...]:
        return (*getattr(self, "labels", ()), *getattr(self, "then", ()))


@dataclass(frozen=True)
class Label(Rule):
    """These `words`, in any case, and tokens that match `pattern` whole take one of `labels`."""

    labels: Sequence[str]
    words: Sequence[str] = ()
    pattern: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.words and not self.pattern:
            raise InputError("a Label rule needs words or a pattern")


@dataclass(frozen=True)
class StartsWith(Rule):
    """The first token takes one of these labels."""

    labels: Sequence[str]


@dataclass(frozen=True)
class Follows(Rule):
    """When a run of one of `labels` ends, the next label, if there is one, is among `then`."""

    labels: Sequence[str]
    then: Sequence[str]


@dataclass(frozen=True)
class ChangesAfter(Rule):
    """The label changes only after a token that matches: by default, one ending in punctuation."""

    pattern: str = PUNCTUATION


@dataclass(frozen=True)
class Once(Rule):
    """Each of these labels, or with none given every label, has one run at most."""

    labels: Sequence[str] = ()


@dataclass(frozen=True)
class Count(Rule):
    """So many tokens, or pairs, have one of these labels. A sequence pays once for too few."""

    labels: Sequence[str]
    at_least: float = 0
    at_most: float = math.inf

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= self.at_least <= self.at_most or self.at_least == math.inf:
            raise InputError(f"no count lies from {self.at_least} to {self.at_most}")


@dataclass(frozen=True)
class Signature(Rule):
    """A relation's first and second arguments have these types."""

    relation: str
    first: str
    second: str


SEQUENCE_RULES = (Label, StartsWith, Follows, ChangesAfter, Once, Count)


def stored(rule: Rule) -> dict[str, Any]:
    return {"rule": type(rule).__name__} | asdict(rule)


def restored(
    record: dict[str, Any], known: Sequence[type[Rule]] = (*SEQUENCE_RULES, Signature)
) -> Rule:
    kinds = {kind.__name__: kind for kind in known}
    return kinds[record["rule"]](**{key: v for key, v in record.items() if key != "rule"})


def citation_rules(penalty: float = math.log(1e4), graded: bool = True) -> list[Rule]:
    """The eleven rules of Chang, Ratinov and Roth (2007, Table 1a), for Cora's fields."""
    cost: dict[str, Any] = {"penalty": penalty, "graded": graded}
    return [
        Once(**cost),
        ChangesAfter(**cost),
        StartsWith("author editor", **cost),
        Label("pages", "pp pp. pages", **cost),
        Label("date", pattern=r"(19|20)\d\d", **cost),
        Label("title", pattern="[\"\u201c\u201d]|``|''", **cost),
        Label("note", "note submitted appear", **cost),
        Label("location", "CA Australia NY", **cost),
        Label("tech", "tech technical", **cost),
        Label("journal booktitle", "proc journal proceedings ACM", **cost),
        Label("editor", "ed editors", **cost),
    ]
