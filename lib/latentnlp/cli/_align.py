"""`latentnlp align`."""

import gc
import sys
from collections.abc import Sequence
from functools import cache
from itertools import chain, islice, starmap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from latentnlp.cli._options import Encoding, option
from latentnlp.cli._output import check_model_path, say
from latentnlp.core import InputError

if TYPE_CHECKING:
    from latentnlp.data import GoldLinks
    from latentnlp.data._parallel import SentencePair

_WARNINGS_SHOWN = 10
_LINES_PER_WRITE = 1000  # stdout may be unbuffered


def align(
    corpus: Annotated[
        Path,
        option(
            "FILE",
            "Tokenised 'source ||| target' lines, plain or gzipped; - for stdin.",
            "--input",
            "-i",
        ),
    ],
    target: Annotated[
        Path | None,
        option("FILE", "The target sentences, if --input holds only the source.", "--target", "-t"),
    ] = None,
    threshold: Annotated[
        float | None, option("P", "Keep links with at least this posterior. Default: 0.3.")
    ] = None,
    direction: Annotated[
        str | None,
        option("forward|reverse", "Use one model. Forward links each target word at most once."),
    ] = None,
    symmetrize: Annotated[
        str | None,
        option(
            "NAME",
            "Join the two best alignments: intersect, union, grow-diag, grow-diag-final or"
            " grow-diag-final-and.",
        ),
    ] = None,
    posteriors: Annotated[bool, typer.Option("--posteriors", help="Write links as i-j:p.")] = False,
    gold: Annotated[
        Path | None, option("FILE", "Gold links for the first pairs; AER goes to stderr.")
    ] = None,
    save: Annotated[Path | None, option("FILE", "Save the trained model here.")] = None,
    model: Annotated[Path | None, option("FILE", "Align with this model; do not train.")] = None,
    iterations: Annotated[
        int | None, option("N", "EM passes of Model 1, and of the HMM. Default: 5.", min=1)
    ] = None,
    prefix: Annotated[
        int | None, option("N", "Compare only the first N letters of words.", min=1)
    ] = None,
    keep_case: Annotated[bool, typer.Option("--keep-case", help="Do not lower-case.")] = False,
    max_length: Annotated[
        int, option("N", "Skip pairs with more words on a side. Default: 1000.", min=1, max=5000)
    ] = 1000,
    threads: Annotated[int | None, option("N", "Default: one for each core.", min=1)] = None,
    encoding: Encoding = None,
) -> None:
    """Link the words of sentence pairs: one line of i-j links, from 0, for each input line."""
    from latentnlp.data import read_parallel
    from latentnlp.translation import Aligner
    from latentnlp.translation.alignment._decoding import checked_threshold

    method = _method(direction, symmetrize)
    checked_threshold(method, threshold)
    if model and (save or iterations or prefix or keep_case):
        raise InputError("--save, --iterations, --prefix and --keep-case do not go with --model")
    if save:
        check_model_path(save)
    gc.disable()  # there are millions of small tuples to scan, and no cycles to find
    pairs = read_parallel(corpus, target, encoding)
    wanted = _gold_links(gold, encoding, pairs) if gold else None
    pairs = _usable(corpus, pairs, max_length)
    if model:
        aligner = Aligner.load(model)
        aligner.threads = threads
        decoded = aligner._decoded(pairs, method, threshold, posteriors)
    elif not any(source for source, _ in pairs):
        raise InputError.at(corpus, None, "has no pair of sentences to learn from")
    else:
        passes = iterations or 5
        aligner = Aligner(
            iterations=passes,
            warm_up=passes,
            prefix=prefix or 0,
            lowercase=not keep_case,
            threads=threads,
        )
        decoded = aligner._fit_decoded(pairs, method, threshold, posteriors)

    try:
        judged = list(islice(decoded, len(wanted or ())))
        lines = starmap(_line, chain(judged, decoded))
        while block := "".join(islice(lines, _LINES_PER_WRITE)):
            sys.stdout.write(block)
    finally:  # a closed pipe must not cost the model, nor a full disk the links
        if save:
            aligner.save(save)
    if wanted:
        _report([links for links, _ in judged], wanted)


def _line(links: list[tuple[int, int]], scores: list[float]) -> str:
    if scores:
        return " ".join(map("{}:{:.4g}".format, starmap(_link, links), scores)) + "\n"
    return " ".join(starmap(_link, links)) + "\n"


@cache
def _link(source: int, target: int) -> str:
    return f"{source}-{target}"


def _method(direction: str | None, symmetrize: str | None) -> str:
    from latentnlp.translation.alignment._symmetrize import HEURISTICS

    if direction and symmetrize:
        raise InputError("--symmetrize joins both directions, so it does not go with --direction")
    if direction not in (None, "forward", "reverse"):
        raise InputError.unknown("direction", str(direction), ("forward", "reverse"))
    if symmetrize not in (None, *HEURISTICS):
        raise InputError.unknown("symmetrisation", str(symmetrize), HEURISTICS)
    return direction or symmetrize or "posterior"


def _usable(path: Path, pairs: list["SentencePair"], max_length: int) -> list["SentencePair"]:
    """The same number of pairs, with those that cannot be aligned emptied."""
    kept, skipped = list(pairs), 0
    for number, pair in enumerate(pairs):
        shortest, longest = sorted(map(len, pair))
        if shortest and longest <= max_length:
            continue
        kept[number], skipped = ((), ()), skipped + 1
        if skipped <= _WARNINGS_SHOWN:
            cause = (
                f"a side has {longest} words (see --max-length)" if shortest else "a side is empty"
            )
            say(f"warning: {path}, line {number + 1}: {cause}, so its line of links is empty")
    if skipped > _WARNINGS_SHOWN:
        say(f"warning: {skipped} such lines in all")
    return kept


def _gold_links(path: Path, encoding: str | None, pairs: list["SentencePair"]) -> list["GoldLinks"]:
    from latentnlp.data import read_links

    gold = read_links(path, encoding)
    if any(links.possible for links in gold[len(pairs) :]):
        raise InputError.at(path, None, f"has links for {len(gold)} pairs, of only {len(pairs)}")
    if not any(links.possible for links in gold):
        raise InputError.at(path, None, "has no links")
    for number, (links, (source, target)) in enumerate(zip(gold, pairs, strict=False), 1):
        if any(i >= len(source) or j >= len(target) for i, j in links.possible):
            cause = (
                f"a link of pair {number} lies outside its {len(source)} and {len(target)} words."
                " Links i-j count from 0, source first"
            )
            raise InputError.at(path, None, cause)
    return gold[: len(pairs)]


def _report(found: Sequence[Any], gold: list["GoldLinks"]) -> None:
    from latentnlp.metrics import alignment_counts, alignment_scores

    precision, recall, aer = alignment_scores(*alignment_counts(found, gold).sum(0))
    say(f"AER {aer:.2f}, precision {precision:.2f}, recall {recall:.2f}, on {len(gold)} pairs")
