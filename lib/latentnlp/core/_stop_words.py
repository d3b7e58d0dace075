"""English words that say little on their own."""

_STOP_WORDS = frozenset(
    """a an the this that these those some any each all both such other another
    i me my we us our you your he him his she her it its they them their
    am is are was were be been being do does did done has have had having
    can could may might must shall should will would 's 're 've 'd 'll n't not no
    of in on at to for from by with as into onto about over under between through during than
    and or but if so then also there here very just too only up out off
    what which who whom whose when where why how -lrb- -rrb-""".split()
)


def is_stop_word(word: str) -> bool:
    """Punctuation counts too."""
    return word.lower() in _STOP_WORDS or not any(map(str.isalnum, word))
