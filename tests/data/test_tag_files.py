import pytest

from latentnlp import data
from latentnlp.core import InputError

ENTRIES = {"the": ["D"], "run": ["N", "V"], "été": ["N"]}
SENTENCES = [(("a/b", "runs"), ("N", "V")), (("#", "été"), ("#", "_"))]
CONLLU = (
    "# text = a/b runs\n1-2\tboth\t_\t_\t_\t_\t_\t_\t_\t_\n1\ta/b\t_\tN\tn\t_\t_\t_\t_\t_\n"
    "2\truns\t_\tV\tv\t_\t_\t_\t_\t_\n2.1\tgap\t_\tX\t_\t_\t_\t_\t_\t_\n\n"
    "1\t#\t_\t#\tp\t_\t_\t_\t_\t_\n2\tété\t_\t_\t_\t_\t_\t_\t_\t_\n"
)


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "file").write_bytes(text.encode(encoding))
        return tmp_path / "file"

    return write


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "the\tD\nrun\tN\tV\nété\tN",
        "the\tD\r\nrun\tV\r\n\r\nété\tN\r\nrun\tN\r\nrun\tN\r\n",
        "# my words\nthe\tD\nrun\tN V\nété\tN\nlater\t_\n",
        "Word\tTags\nthe\tD\nrun\tN, V\nété\tN\n",
        "the,D,\nrun,N,V\nété,N,\n,,\n",
        'word,tag\n"the","D"\nrun,"N,V"\nété,N\nword,tag\n',
        "sep=;\nthe;D\nrun;N,V\nété;N\n",
        "word,tag\nthe,D\nrun,N,V\nété,N\n",
        'Notes,,,\n\nID,POS 1,POS 2,Headword,Gloss\n1,D,,the,x\n2,N,V,run,"a\nb"\n3,N,,été,\n',
        "Français;POS\nthe;D\nrun;N;V\nété;N\n",
        "the D\nrun N V\nété N\n",
        "the|D run|N\nrun|V été|N\n",
        "the/D\nrun/N\nrun/V\nété/N\n",
        "the|D\nrun|N|V\nété|N\n",
        "word\ttags\tcount\tguess\nthe\tD\t9\tN\nlater\t\t5\tN\nrun\tN V\t3\t\nété\tN\t1\tV\n",
    ],
)
def test_dictionaries(file, text, encoding):
    assert data.read_tag_dictionary(file(text, encoding)) == ENTRIES


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            '"\t"\n,\t,\n#\t#\nNew York\tPN',
            {'"': ['"'], ",": [","], "#": ["#"], "New York": ["PN"]},
        ),
        ('",",","\n"""",PUNCT\nnull,NA', {",": [","], '"': ["PUNCT"], "null": ["NA"]}),
        ("'s\tPOS\nword\tNN", {"'s": ["POS"], "word": ["NN"]}),
        ("word\tNN\ntag\tNN", {"word": ["NN"], "tag": ["NN"]}),
        ("a\tnp/n\nb\tn\nc\tnp", {"a": ["np/n"], "b": ["n"], "c": ["np"]}),
        ("a\tN|V\nb\tN\nc\tV\nd\tN|pl", {"a": ["N", "V"], "b": ["N"], "c": ["V"], "d": ["N|pl"]}),
        ("1\tCD\tLS\tNN\n2\tCD", {"1": ["CD", "LS", "NN"], "2": ["CD"]}),
    ],
)
def test_odd_words_and_tags_are_kept(file, text, expected):
    assert data.read_tag_dictionary(file(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        CONLLU,
        "a/b|N runs|V\n\n#|# été|_\n",
        "a/b/N runs/V\r\n#/# été/_",
        "a/b\tN\nruns\tV\n\n\n#\t#\nété\t_\n",
        "# a note here\na/b N\nruns V\n\n# #\nété _\n",
        "token,tag\na/b,N\nruns,V\n,\n#,#\nété,_\n",
        "a/b|N\nruns|V\n\n#|#\nété|_\n",
    ],
)
def test_tagged_text(file, text):
    assert data.read_tagged(file(text)) == SENTENCES


def test_xpos_and_analyses(file):
    assert [s.tags for s in data.read_tagged(file(CONLLU), xpos=True)] == [("n", "v"), ("p", "_")]
    found = data.read_analyses(file('ran\trun+V\n"ran"\t"ran+N"\n\nzz\t+?\n'))
    assert found == {"ran": ["ran+N", "run+V"]}


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (data.read_tag_dictionary, "a\tN\nb\nc\tV\n", "line 2: 'b' has no tag"),
        (data.read_tag_dictionary, "a,N\n,V\n", "line 2: the word is missing"),
        (data.read_tag_dictionary, 'a,N\n"b,V\nc,N\n', "line 2: a quotation mark"),
        (data.read_tag_dictionary, 'a,N\nb,"V\nc,N\n', "line 2: a quotation mark"),
        (data.read_tag_dictionary, "word\ttag\n", "no words with tags"),
        (data.read_tag_dictionary, "", "no words with tags"),
        (data.read_tag_dictionary, CONLLU, "not a dictionary"),
        (data.read_tagged, "a|N b|V\nc|N d e|V\n", r"line 2: 'd' is not of the form word\|TAG"),
        (data.read_tagged, "just some words\n", "line 1: expected CoNLL-U"),
        (data.read_tagged, CONLLU.replace("\tv\t", "\t"), "line 4: has 9 tab-separated fields"),
        (data.read_tagged, "1\ta" + "\t_" * 8, "no tagged words in its UPOS"),
        (data.read_analyses, "\n", "has no analyses"),
        (data.read_analyses, "a\tb\nc\n", "line 2: expected a word"),
    ],
)
def test_errors_name_the_line(file, read, text, message):
    with pytest.raises(InputError, match=message):
        read(file(text))


def test_pruning_and_the_simulated_annotator():
    train = [data.TaggedSentence(list("aaab"), list("XXYZ")), data.TaggedSentence("ca", "_X")]
    assert data.tag_dictionary(train) == {"a": ["X", "Y"], "b": ["Z"]}
    assert data.tag_dictionary(train, cutoff=0.9) == {"a": ["X"], "b": ["Z"]}
    corpus = data.TaggingCorpus(data.DataUse("toy", "sample"), train, [], [])
    work = data.simulated_annotation(corpus, entries=[1, 2], tokens=[4, 5])
    assert work.types == [{}, {"a": ["X"]}, {"a": ["X", "Y"]}]
    assert work.sentences == [[], train[:1], train]


@pytest.mark.real_data("tut_pos", "malagasy_pos", "kinyarwanda_pos", "pmb_ccg", "nltk")
def test_the_corpora_have_their_published_sizes():
    def sizes(corpus):
        parts = [s.words for s in corpus.train], corpus.raw, [s.words for s in corpus.test]
        return [sum(map(len, part)) for part in parts]

    assert sizes(data.tut()) == [41_000, 18_574, 18_763]
    assert sizes(data.kinyarwanda()) == [19_026, 23_578, 16_980]
    assert sizes(data.pmb_supertags("en")) == [50_408, 13_078, 6_821]
    assert sum(sizes(data.brown_tagging(751_059))) == 1_161_192
    work = data.malagasy()
    assert [sum(map(len, found.values())) for found in work.types[2::2]] == [660, 1363, 2043, 2773]
    assert len(data.first_tokens(work.raw, 100_000)) == 5548
