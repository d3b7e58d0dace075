import itertools
from xml.etree import ElementTree

import altair as alt
import pytest
import vl_convert

from latentnlp import viz
from latentnlp.viz import draw_tree, show

TREE = ("a rather long label", [("another long label", ["<b>&"]), "between", ("short", ["x", "y"])])


def test_words_stand_in_order_and_labels_do_not_overlap():
    *_, nodes, words = (layer.data.values for layer in draw_tree(TREE, "A tree").layer)
    assert [w["text"] for w in sorted(words, key=lambda w: w["x"])] == ["<b>&", "between", "x", "y"]
    for one, other in itertools.combinations(nodes + words, 2):
        room = 3.5 * (len(one["text"]) + len(other["text"]))
        assert one["y"] != other["y"] or abs(one["x"] - other["x"]) > room


def test_a_picture_is_png_plus_vega_lite_and_its_text_stays_text():
    picture = show(draw_tree(TREE, "A tree"))
    png, spec = picture._repr_mimebundle_().values()
    assert png.startswith(b"\x89PNG")
    assert "&lt;b&gt;&amp;" in vl_convert.vegalite_to_svg(spec)


def test_a_chart_needs_a_title():
    with pytest.raises(ValueError, match="title"):
        show(alt.Chart(alt.InlineData(values=[{"x": 1}])).mark_point())


def test_a_lattice_draws_only_the_edges_of_its_bigrams():
    weights = [{"D": 1.0}, {"N": 0.7, "V": 0.3}, {"V": 1.0}]
    chart = viz.draw_lattice("abc", weights, "t", {("D", "V"), ("V", "V"), ("N", "D")}, "DNV")
    edges, path, dots = (
        [tuple(row.values()) for row in part.data["values"]] for part in chart.layer
    )
    assert (edges, path) == ([(0, 0, 1, 2), (1, 2, 2, 2)], [(0, 0, 1, 1), (1, 1, 2, 2)])
    assert len(dots) == 4


def test_words_in_a_grid_stay_text():
    words = ['"]+x+["', "<b>", "\\", "é"]
    svg = vl_convert.vegalite_to_svg(viz.draw_alignment(words, ["a"], [(0, 0)], "t").to_dict())
    shown = [node.text for node in ElementTree.fromstring(svg).findall(".//{*}text")]
    assert set(words) <= set(shown)


def test_an_arc_clears_the_arcs_under_it_and_shows_whether_it_is_wrong():
    chart = viz.draw_dependencies(["<b>", "b", "c"], [3, 3, 0], "t", ["x", "y", "z"], [2, 3, 0])
    outer, inner, root = chart.layer[1].data["values"]
    assert root["top"] < outer["top"] < inner["top"]
    assert outer["colour"] != inner["colour"] == root["colour"]
    svg = ElementTree.fromstring(vl_convert.vegalite_to_svg(chart.to_dict()))
    assert {"<b>", "x"} <= {node.text for node in svg.findall(".//{*}text")}
