"""Reading the corpora that the NLTK project distributes as zip files."""

import re
import zipfile

from latentnlp.data._fetch import fetch


def zipped_texts(corpus: str, pattern: str, encoding: str = "utf-8") -> list[str]:
    """The files of one corpus whose paths below its top folder match, in order of name."""
    with zipfile.ZipFile(fetch("nltk", f"{corpus}.zip")) as archive:
        names = sorted(n for n in archive.namelist() if re.fullmatch(f"{corpus}/{pattern}", n))
        return [archive.read(name).decode(encoding) for name in names]
