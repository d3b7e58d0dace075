"""`latentnlp ask`."""

import gc
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from latentnlp.cli._options import Encoding
from latentnlp.cli._output import check_model_path, say
from latentnlp.core import InputError

if TYPE_CHECKING:
    from latentnlp.semantic_parsing import Reply

_EXAMPLES_SHOWN = 5

ask = typer.Typer(
    help="Learn to answer questions about your own database.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


@ask.command()
def train(
    db: Annotated[
        Path, typer.Option(metavar="PATH", help="A SQLite file or a folder of CSV files.")
    ],
    examples: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help="CSV with the columns question and answer (values joined by |), or JSON Lines.",
        ),
    ],
    model: Annotated[Path, typer.Option(metavar="FILE", help="Where to save the model.")],
    words: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="CSV with the columns word and means: a table, column or value."
        ),
    ] = None,
    encoding: Encoding = None,
    beam: Annotated[int, typer.Option(min=1, help="Trees kept for each span of words.")] = 100,
    rounds: Annotated[int, typer.Option(min=1, help="Rounds of search and optimisation.")] = 5,
    seed: Annotated[int, typer.Option(min=0, help="Breaks ties in the search.")] = 0,
) -> None:
    """Train a model, and report how many of the examples it can explain."""
    from latentnlp.data._database import answers_by_line, read_database
    from latentnlp.semantic_parsing import Answerer
    from latentnlp.semantic_parsing.dcs._candidates import as_question

    check_model_path(model)
    rows = answers_by_line(examples, encoding)
    for line, (question, _) in rows.items():
        try:
            as_question(question)
        except InputError as error:
            raise InputError.at(examples, line, error) from None
    for table in read_database(db, encoding):
        for column, word in table.strays():
            cause = f"{word!r} is not a number, so the column is read as text"
            say(f"warning: {db}: in {table.name}.{column}, {cause}")
    answerer = Answerer.for_database(
        db, words, encoding=encoding, beam=beam, rounds=rounds, seed=seed
    )
    answerer.fit(rows.values())

    unexplained = [(line, *row) for line, row in rows.items() if not answerer.can_explain(*row)]
    explained = len(rows) - len(unexplained)
    right = sum(answerer.is_right(*row) for row in rows.values())
    print(
        f"Explained {explained} of {len(rows)} examples ({explained / len(rows):.0%});"
        f" answers {right} correctly."
    )
    if unexplained:
        print("No query gave the answer of these. Check it, or add words with --words:")
    for line, question, answer in unexplained[:_EXAMPLES_SHOWN]:
        print(f"  line {line}: {question} -> {' | '.join(answer)[:80] or '(nothing)'}")
    if not explained:
        raise InputError.at(examples, None, f"no answer can be had from {db}; no model was saved")
    answerer.save(model)
    say(f"Saved {model}")


@ask.command()
def run(
    model: Annotated[Path, typer.Option(metavar="FILE", help="A model from `ask train`.")],
    questions: Annotated[
        list[str] | None,
        typer.Argument(metavar="QUESTION", help="With none, they are read from stdin, one a line."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")] = False,
) -> None:
    """Print each question's answer, its probability and the query tree."""
    from latentnlp.data._text import stream_lines
    from latentnlp.semantic_parsing import Answerer, Reply

    answerer = Answerer.load(model)
    if not questions and sys.stdin.isatty():
        say("Type a question on each line. Ctrl-D ends.")
    for question in questions or filter(
        None, map(str.strip, stream_lines(sys.stdin.buffer, "stdin"))
    ):
        try:
            reply = answerer.ask(question)
        except InputError as error:  # one overlong line must not cost the answers after it
            say(f"warning: {error}")
            reply = Reply(question, None, None, None, [])
        if reply.unknown:
            say(f"warning: unknown words in {question!r}: {', '.join(reply.unknown)}")
        print(_json(reply) if as_json else _text(reply), flush=True)
        # Remembered denotations hold no cycles, and scanning them would stall an answer for 1 s.
        gc.freeze()


def _json(reply: "Reply") -> str:
    tree = reply.tree and str(reply.tree)
    probability = reply.probability and round(reply.probability, 6)
    return json.dumps(
        {
            "question": reply.question,
            "answer": reply.answer,
            "probability": probability,
            "tree": tree,
        }
    )


def _text(reply: "Reply") -> str:
    if reply.answer is None:
        return f"{reply.question}\n  answer: null (no parse)"
    answer = " | ".join(map(str, reply.answer)) or "(nothing)"
    details = f"probability: {reply.probability:.3f}\n  tree: {reply.tree}"
    return f"{reply.question}\n  answer: {answer}\n  {details}"
