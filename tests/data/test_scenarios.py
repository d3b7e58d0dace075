import json

import pytest

from latentnlp import data
from latentnlp.core import InputError, Record

GOOD = {"records": [{"type": "wind", "speed": 12.0, "way": "N", "gust": None}], "text": "A breeze."}
SCHEMA = {"wind": {"speed": "integer", "way": "category", "by": "string"}}


def written(tmp_path, *lines, encoding="utf-8"):
    texts = (line if isinstance(line, str) else json.dumps(line) for line in lines)
    (tmp_path / "in.jsonl").write_bytes("\r\n".join(texts).encode(encoding))
    return tmp_path / "in.jsonl"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_scenarios_are_read(tmp_path, encoding):
    other = {
        "records": [{"type": "x", "by": "Ann Lee", "of": ["a", "b"], "new": True}],
        "text": ["a"],
    }
    first, second = data.read_scenarios(
        written(tmp_path, GOOD, "", other, encoding=encoding), strings=["by"]
    )
    assert first[:2] == ((Record("wind", {"speed": 12, "way": "N"}),), ("A", "breeze", "."))
    assert second.records[0].fields == {"by": ("Ann", "Lee"), "of": ("a", "b"), "new": "true"}


def test_with_a_schema_there_need_be_no_text_and_strings_are_known(tmp_path):
    path = written(tmp_path, {"records": [{"type": "wind", "by": "Ann Lee"}]})
    assert data.read_scenarios(path, schema=SCHEMA) == [
        ((Record("wind", {"by": ("Ann", "Lee")}),), (), ())
    ]


@pytest.mark.parametrize(
    ("line", "schema", "cause"),
    [
        ("{", None, "not one JSON object"),
        ("[" * 100_000, None, "not one JSON object"),
        ("[]", None, 'list under "records"'),
        ({"records": []}, None, '"text" is missing'),
        ({"records": [], "text": 3}, None, '"text" must be text'),
        ({"records": [{"speed": 3}], "text": "a"}, None, 'record 1 needs text in the field "type"'),
        (
            {"records": [{"type": "wind", "speed": "3"}], "text": "a"},
            None,
            "'speed' of wind is of the kind integer",
        ),
        (
            {"records": [{"type": "wind", "speed": 3.5}], "text": "a"},
            None,
            "'speed' .* whole number",
        ),
        (
            {"records": [{"type": "wind", "speed": {}}], "text": "a"},
            None,
            "'speed' .* whole number",
        ),
        ({"records": [{"type": "wind", "sped": 3}]}, SCHEMA, "field 'sped'. Did you mean speed"),
        ({"records": [{"type": "tide"}]}, SCHEMA, "unknown type of record 'tide'"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_line_is_named(tmp_path, line, schema, cause):
    with pytest.raises(InputError, match=f"in.jsonl, line 2: .*{cause}"):
        data.read_scenarios(written(tmp_path, GOOD, line), schema=schema)


@pytest.mark.real_data("robocup_sportscasting", "weathergov", "sumtime", "webnlg_enriched")
def test_the_corpora_have_their_published_sizes():
    games = data.sportscasts().parts
    assert sum(map(len, games)) == 1919
    # Matching the events as raw strings gives 303: three differ only in their spaces.
    assert [sum(r in x.records for x in game for r in x.mentioned) for game in games] == [
        507,
        342,
        205,
        306,
    ]
    forecasts = data.weathergov().scenarios
    assert ({len(x.records) for x in forecasts}, len(forecasts)) == ({36}, 4528)
    assert sum(len(line.records) for x in forecasts for line in x.lines) == 27548
    assert sum(len(x.lines) > 1 for x in forecasts) == 4156
    assert len(data.sumtime().scenarios) == 483
    assert all(r in x.records for x in data.webnlg().scenarios for r in x.mentioned)
