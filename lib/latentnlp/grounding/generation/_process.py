"""Writing a text as a sequence of decisions: a record, its fields, a template, and again."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from latentnlp.core import FieldSpan, Mention, Record
from latentnlp.grounding.generation._decisions import NONE, STOP, Candidates, Featuriser
from latentnlp.grounding.generation._templates import Template

_NO_RECORD = Record(NONE, {})


class Draft(NamedTuple):
    """A text so far. `pending` has the record that it is about to mention, and then its fields."""

    words: tuple[str, ...] = ()
    mentions: tuple[Mention, ...] = ()
    pending: tuple[Any, ...] = ()
    choices: tuple[int, ...] = ()
    log_probability: float = 0.0
    done: bool = False


class Process:
    """The decisions open to a text about these records.

    It picks "some" of the records, and may speak of none; or picks just "one"; or takes "all" in
    their order. After `longest` mentions it can only stop.
    """

    def __init__(
        self,
        featuriser: Featuriser,
        records: Sequence[Record],
        select: str,
        fill: Callable[[Record, str], Sequence[str]],
        longest: int,
        all_fields: bool = False,
    ) -> None:
        self._featuriser, self._records, self.select = featuriser, records, select
        self._fill, self._longest, self._all_fields = fill, longest, all_fields
        self._usable = [n for n, record in enumerate(records) if self._field_sets(record)]
        extra = [NONE] * (NONE in featuriser.inventory) + [STOP] if select == "some" else []
        self._options = [*self._usable, *(None if name == NONE else STOP for name in extra)]
        usable = [records[n] for n in self._usable]
        self._types = (*(record.type for record in usable), *extra)
        self._values = featuriser.values_of(usable * (select != "all"), len(extra))

    def start(self) -> Draft:
        return self._advanced(Draft())

    def decision(self, draft: Draft) -> tuple[Sequence[Any], Candidates]:
        """The options, and their features."""
        if not draft.pending:
            history = [self.record(mention.record).type for mention in draft.mentions]
            return self._options, self._featuriser.records(
                self._types, self._values, history, draft.words
            )
        record = self.record(draft.pending[0])
        if len(draft.pending) == 1:
            sets = self._field_sets(record)
            return sets, self._featuriser.field_sets(record, sets)
        fields = draft.pending[1]
        fills = {field: self._fill(record, field)[0] for field in fields}
        features = self._featuriser.templates(record, fields, draft.words, fills)
        return self._featuriser.inventory[record.type][fields], features

    def must_stop(self, draft: Draft) -> bool:
        return not draft.pending and len(draft.mentions) >= self._longest

    def taken(self, draft: Draft, option: Any, words: Sequence[str] | None = None) -> Draft:
        """After this option. In training, a template's `words` are those that were really said."""
        if not isinstance(option, Template):
            stopped = option == STOP
            return draft._replace(pending=(*draft.pending, option) * (not stopped), done=stopped)
        text, spans = list(draft.words), list[FieldSpan]()
        for piece in option.base:
            start, field = len(text), None if isinstance(piece, str) else piece[0]
            text += (
                [str(piece)] if field is None else self._fill(self.record(draft.pending[0]), field)
            )
            if field is None and spans and spans[-1].field is None:
                start = spans.pop().start
            spans.append(FieldSpan(field, start, len(text)))
        mention = Mention(draft.pending[0], len(draft.words), len(text), tuple(spans))
        written = tuple(text) if words is None else (*draft.words, *words)
        return self._advanced(
            draft._replace(words=written, mentions=(*draft.mentions, mention), pending=())
        )

    def record(self, number: int | None) -> Record:
        return _NO_RECORD if number is None else self._records[number]

    def _advanced(self, draft: Draft) -> Draft:
        """Past any step that leaves no choice."""
        said = len(draft.mentions)
        if self.select == "all":
            return draft._replace(
                pending=tuple(self._usable[said : said + 1]), done=said == len(self._usable)
            )
        return draft._replace(done=not self._usable or (self.select == "one" and said > 0))

    def _field_sets(self, record: Record) -> tuple[tuple[str, ...], ...]:
        known = self._featuriser.inventory.get(record.type, ())
        sets = [own for own in known if all(field in record.fields for field in own)]
        most = max(map(len, sets), default=0) * self._all_fields
        return tuple(own for own in sets if len(own) >= most)
