"""What is known of words from outside any one task."""

import gzip
import json
from functools import cache

from latentnlp.core import InputError
from latentnlp.core._extras import extra_file
from latentnlp.data._catalogue import dataset
from latentnlp.data._fetch import fetch
from latentnlp.data._text import read_lines

_LANGUAGES = ("de", "en", "es")
_PATH_BITS = 16


@cache
def word_clusters(language: str) -> dict[str, str]:
    """Each word's Brown cluster as a path of bits, for "de", "en" or "es".

    They are Explosion's, from the package spacy-lookups-data (MIT licence).
    """
    if language not in _LANGUAGES:
        raise InputError.unknown("language", language, _LANGUAGES)
    file = f"data/{language}_lexeme_cluster.json.gz"
    path = extra_file("spacy_lookups_data", file, "the word clusters")
    codes = json.loads(gzip.decompress(path.read_bytes()))
    paths = {code: f"{code:0{_PATH_BITS}b}"[::-1] for code in set(codes.values())}
    return {word: paths[code] for word, code in codes.items() if code}


@cache
def known_names() -> dict[str, str]:
    """A gazetteer: words in lower case that are names in Wikidata. It does not say of what."""
    files = (fetch("wikidata_names", name) for name in dataset("wikidata_names").files)
    return {line.split("\t")[0]: "name" for file in files for line in read_lines(file) if line}
