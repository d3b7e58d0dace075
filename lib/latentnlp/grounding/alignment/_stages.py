"""The paper's models, as stages of training that share one set of parameters."""

from dataclasses import dataclass, replace

from latentnlp.core import InputError

_SPANS = "word", "free", "clause", "phrase", "sentence", "text"


@dataclass(frozen=True)
class Stage:
    """Some iterations of EM under one model. The defaults are Model 3.

    `spans` says what one record may cover: one "word"; anything ("free"); anything within a
    "clause", up to a punctuation mark; whole stretches between marks and "and", within a sentence
    ("phrase"); exactly one "sentence"; or the whole "text". A `literal` model copies integers
    exactly, and takes a tenth of a field's words from the shared distribution.
    """

    iterations: int = 5
    spans: str = "clause"
    record_chain: bool = True
    field_chain: bool = True
    long_fields: bool = True
    literal: bool = False

    def __post_init__(self) -> None:
        if self.spans not in _SPANS:
            raise InputError.unknown("kind of span", self.spans, _SPANS)
        if self.iterations < 1:
            raise InputError(f"a stage needs at least one iteration, not {self.iterations}")


def schedule(model: str, one_record: bool = False) -> list[Stage]:
    """How the paper trains its Model "1", "2", "3" or "2'".

    With `one_record` it is as for sportscasts, where a text is about one record at most.
    """
    first = Stage(5, "word", record_chain=False, field_chain=False, long_fields=False)
    second = Stage(10, record_chain=False, field_chain=False)
    literal = replace(first, spans="sentence", literal=True)
    models = {
        "1": [replace(first, iterations=10 if one_record else 15)],
        "2": [replace(second, spans="text")] if one_record else [first, second],
        "3": [Stage(10, "text")] if one_record else [first, Stage(record_chain=False), Stage()],
        "2'": [replace(literal, spans=x) for x in (["text"] * 2 if one_record else _SPANS[4:2:-1])],
    }
    if model not in models:
        raise InputError.unknown("model", model, models)
    return models[model]
