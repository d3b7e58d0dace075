"""A little of Wikipedia, and tweets and news whose names people have linked to it."""

import json
import random
import re
from collections import Counter
from functools import cache
from urllib.parse import unquote
from xml.etree import ElementTree

from latentnlp.data._catalogue import DataUse
from latentnlp.data._fetch import fetch
from latentnlp.data._freebase import freebase
from latentnlp.data._linked import (
    EntityFacts,
    LinkedText,
    Wiki,
    dump_pages,
    linked_html,
    page_title,
    redirected,
)
from latentnlp.data._list_pages import recorded_pages
from latentnlp.data._text import read_lines

_TYPES = {
    "/people/person": "person",
    "/location/location": "location",
    "/location/country": "location",
    "/organization/organization": "organisation",
    "/sports/sports_team": "organisation",
    "/education/educational_institution": "organisation",
    "/music/musical_group": "organisation",
    "/tv/tv_program": "TV show",
    "/film/film": "film",
}
_BOOK = re.compile(r".*\((.* )?(novel|book|magazine)\)")
_DEV_TWEETS, _TEST_TWEETS = 300, 600


@cache
def wikipedia() -> Wiki:
    """106 articles, 320 pages with tables, and the names, types and neighbours in `freebase()`."""
    articles, redirects = dump_pages(fetch("wikification", "enwiki-sample.xml.bz2"))
    tables = [linked_html(page, page_title(title)) for title, _, page in recorded_pages()]
    triples = freebase()
    titles = list(map(page_title, triples.names))
    kinds = [[_TYPES.get(x, "") for x in triples.schema[name][:2]] for name in triples.properties]
    votes, neighbours = {x: Counter[str]() for x in titles}, {x: dict[str, None]() for x in titles}
    for subject, name, value in triples.facts.tolist():
        for own, other, kind in (
            (titles[subject], titles[value], kinds[name][0]),
            (titles[value], titles[subject], kinds[name][1]),
        ):
            neighbours[own][other] = None
            if kind:
                votes[own][kind] += 1
    entities = {
        x: EntityFacts(max(own, key=own.__getitem__, default=""), tuple(neighbours[x]))
        for x, own in votes.items()
    }
    linked = sorted({title for page in articles + tables for title in page.entities})
    entities |= {title: EntityFacts("book") for title in linked if _BOOK.fullmatch(title)}
    names = "wikification", "wikipedia_list_pages", "freebase_fb15k237"
    pages = (redirected(own, redirects) for own in (articles, tables))
    return Wiki([DataUse(name, "substitute") for name in names], next(pages), next(pages), entities)


@cache
def linked_tweets() -> dict[str, list[LinkedText]]:
    """Microposts 2014, shuffled into "train", "dev" and "test"; and "Brian", "Mena" and "Tweeki".

    Links to bare numbers are left out.
    """
    posts, draw = _tweets("Microposts2014_Collection_train.xml"), random.Random(0)
    posts.sort(key=lambda _: draw.random())
    held_out = _DEV_TWEETS + _TEST_TWEETS
    found = {
        "train": posts[held_out:],
        "dev": posts[:_DEV_TWEETS],
        "test": posts[_DEV_TWEETS:held_out],
    }
    found |= {name: _tweets(f"{name}_Collection.xml") for name in ("Brian", "Mena")}
    records = map(json.loads, filter(None, read_lines(fetch("tweet_linking", "Tweeki_gold.jsonl"))))
    found["Tweeki"] = [
        LinkedText.of(
            x["sentence"],
            [
                (i, j, page_title(link.partition("|")[0]))
                for (i, j), link in zip(x["index"], x["link"], strict=True)
            ],
        )
        for x in records
    ]
    return found


@cache
def linked_news(name: str) -> list[LinkedText]:
    """The set "msnbc-updated" or "kore50". Links are Wikidata's labels, and only like titles."""
    records = map(
        json.loads, filter(None, read_lines(fetch("wikification", f"{name}.benchmark.jsonl")))
    )
    return [
        LinkedText.of(
            x["text"],
            sorted(
                (y["span"][0], y["span"][1], page_title(y["name"]))
                for y in x["labels"]
                if y["entity_id"][0] == "Q"
            ),
        )
        for x in records
    ]


def _tweets(file: str) -> list[LinkedText]:
    found = []
    for tweet in ElementTree.parse(fetch("tweet_linking", file)).iter("Tweet"):
        text, links = tweet.findtext("TweetText", ""), []
        for mention in tweet.iter("Mention"):
            words, start = mention.findtext("Text", ""), int(mention.findtext("StartIndx", "0"))
            page = re.search(
                "(?:dbpedia.org/resource|en.wikipedia.org/wiki)/(.+)",
                mention.findtext("Entity", ""),
            )
            # Some offsets are wrong, so the nearest occurrence is taken.
            places = [x.start() for x in re.finditer(re.escape(words), text, re.I)]
            if page and places and not re.fullmatch(r"[\d.,]+(_\(number\))?", page[1]):
                start = min((abs(x - start), x) for x in places)[1]
                links.append((start, start + len(words), page_title(unquote(page[1]))))
        found.append(LinkedText.of(text, sorted(links)))
    return found
