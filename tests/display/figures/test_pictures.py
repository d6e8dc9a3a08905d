import itertools
import math
import sys
from collections import Counter

import pytest

import revise
from revise import InputError
from revise.display.figures.layout import Link, Placement, Route, spread
from revise.display.figures.marks import marked_observations


def stable(*rows):
    return revise.observations(list(rows), kind="stable")


def series(kind, *rows):
    return revise.observations([{"time": t, **row} for t, row in enumerate(rows)], kind=kind)


def test_the_whole_diagram_has_every_function_and_a_label_on_every_edge(texts):
    shown = Counter(texts(revise.draw_hasse(3)))
    assert sum(text.count("{") * times for text, times in shown.items()) == 19  # sets in all nine
    assert [shown[number] - 1 for number in "123"] == [3, 3, 6]  # the key holds one of each


def test_a_formula_and_its_sets_have_the_same_diagram():
    assert revise.draw_hasse("{{1},{2,3}}").svg == revise.draw_hasse("x1 | x2 & x3").svg


def test_functions_that_fit_and_the_path_are_marked(texts):
    data = stable({"a": 1, "b": 0, "c": 1, "d": 1})
    shown = texts(revise.draw_hasse(revise.repair({"a": "b & c & d"}, data)))
    assert {"old rule", "repair", "path to the repair"} <= set(shown)
    # Of the three parents, the two with the term c & d fit.
    assert (shown.count("✓ fits"), shown.count("fails 1 of 1")) == (2, 2)


def test_an_overruled_value_does_not_count_against_the_repair(texts):
    rows = [{"a": 1, "b": 1, "c": 0}] * 2 + [{"a": 1, "b": 0, "c": 0}]
    result = revise.repair({"a": "b & c"}, stable(*rows), tolerate=1)
    assert result.overruled
    assert texts(revise.draw_hasse(result)).count("✓ fits") == 1


def test_a_dual_rule_is_joined_to_its_neighbours():
    from revise.display.figures.excerpt import Excerpt
    from revise.logic.hasse import neighbours

    rule = revise.Rule.parse("a & !b | !a & b & c")
    excerpt = Excerpt(rule)
    excerpt.surround(1, 8, lambda _: False)
    edges = {frozenset(cover[:2]) for cover in excerpt.covers()}
    assert edges == {frozenset((rule, step.function)) for step in neighbours(rule)}


def test_the_key_of_a_repair_speaks_only_of_steps(texts):
    result = revise.repair({"x": "a & b"}, revise.observations([{"a": 1, "b": 0, "x": 1}]))
    shown = " ".join(texts(revise.draw_hasse(result)))
    assert "one step" in shown and "dual" not in shown and "Rule" not in shown


def test_a_wide_rule_is_shown_by_rows_and_says_what_is_left_out(texts):
    shown = texts(revise.draw_hasse(" | ".join(f"a{i} & b{i}" for i in range(12)), n=3))
    assert sum(text.startswith(("on at", "off at")) for text in shown) == 6
    assert "Some neighbours are left out for room." in shown


def test_changed_edges_are_named(models, texts):
    folder = models / "fission-yeast"
    data = revise.observations(folder / "sync.csv", kind="sync")
    shown = Counter(texts(revise.draw_influences(revise.repair(folder / "faulty.bnet", data))))
    assert (shown["added"], shown["reversed"], shown["removed"]) == (1, 1, 0)


def test_a_large_model_is_cut_down_to_the_surroundings(texts):
    rules = {f"n{i}": f"n{i - 1} & x" for i in range(1, 300)}
    result = revise.repair(
        rules, stable({"n149": 1, "n150": 1, "x": 1}, {"n9": 1, "n10": 0, "x": 1})
    )
    (node,) = (change.node for change in result.repairs[0].changes)
    near = {node, *result.model.rule(node).regulators, *result.original.rule(node).regulators}
    known = set(result.model.nodes)
    assert near <= set(texts(revise.draw_observations(result))) & known
    assert near < set(texts(revise.draw_influences(result))) & known
    assert len(set(texts(revise.draw_influences(result))) & known) < 6
    assert set(texts(revise.draw_influences(rules, "n7"))) & known == {"n6", "n7", "n8", "x"}
    assert "best-connected" in " ".join(texts(revise.draw_influences(rules)))


def test_heads_that_coincide_are_moved_apart():
    route = Route([(0, -50), (0, -40), (0, -30), (0, -23)], (0, -15), None)
    layout = Placement((99, 99), [(0, -65), (0, 0)], [route] * 3, False)
    tips = [each.tip for each in spread(layout, [(60, 30)] * 2, [Link(0, 1)] * 3)]
    assert all(math.dist(*pair) > 11 for pair in itertools.combinations(tips, 2))


@pytest.mark.parametrize("run", [revise.check, revise.repair])
@pytest.mark.parametrize("kind", ["sync", "async", "general"])
def test_the_contradicted_cell_is_where_the_node_goes_wrong(run, kind):
    rows = [{"a": 0, "b": 1, "c": 0}, {"a": 1, "b": 1, "c": 0}]
    (marked,) = marked_observations(run({"a": "b & c"}, series(kind, *rows)))
    assert marked.contradicted == {(1, "a"): True}


def test_inferred_and_overruled_cells_are_marked(texts):
    data = stable({"a": 1}, {"a": 1, "b": 1, "c": 0, "d": 1})
    result = revise.check({"a": "b & c", "d": "a"}, data, tolerate=1)
    first, second = marked_observations(result)
    assert first.inferred == (dict.fromkeys("abcd", True),)
    assert (first.overruled, second.overruled) == (set(), {(0, "c")})
    shown = set(texts(revise.draw_observations(result)))
    assert {"inferred on", "overruled"} <= shown
    assert "contradicted" not in shown


def test_a_long_grid_keeps_the_rows_that_matter(texts):
    rows = [{"a": int(time != 150), "b": 1} for time in range(200)]
    shown = texts(revise.draw_observations(revise.check({"a": "b"}, series("sync", *rows))))
    assert {"149", "150", "contradicted"} <= set(shown)
    assert "100" not in shown


def test_names_stay_text(nasty, texts):
    result = revise.repair(*nasty)
    name = result.original.label("c")
    for draw in (revise.draw_influences, revise.draw_observations, revise.draw_hasse):
        picture = draw(result)
        assert "<script" not in picture.svg and "<img" not in picture.svg
        assert any(name in text for text in texts(picture))


def test_unusual_letters_make_a_valid_picture(texts, tmp_path):
    picture = revise.draw_influences({"细胞": '"NF-κB\x01"'})
    picture.save(tmp_path / "x.png")
    assert {"细胞", r"NF-κB\x01"} <= set(texts(picture))


def test_the_users_matplotlib_settings_change_nothing():
    import matplotlib

    plain = revise.draw_hasse(2).svg
    with matplotlib.rc_context({"text.usetex": True, "figure.facecolor": "black"}):
        assert revise.draw_hasse(2).svg == plain
        assert matplotlib.rcParams["text.usetex"]


def test_the_commands_write_svg_and_png_without_graphviz(command, models, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    folder, svg, png = models / "cell-cycle", tmp_path / "x.svg", tmp_path / "x.png"
    case = [folder / "faulty.bnet", "--sync", folder / "sync.csv"]
    assert command("hasse", *case, "-o", svg).status == 0
    assert "path to the repair" in svg.read_text(encoding="utf-8")
    assert command("draw", *case, "-o", png).status == 0
    assert png.read_bytes().startswith(b"\x89PNG")
    assert ">to blame<" in command("draw", *case, "--no-repair").out
    assert ">now holds<" in command("draw", *case, "--grid").out
    assert ">current rule<" in command("hasse", folder / "model.bnet", "Rb").out
    assert ">Rule 3<" in command("hasse", "-p", 2).out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("hasse", "give one of"),
        ("hasse a -p 2", "give one of"),
        ("hasse -p 5", "6,894 functions"),
        ("hasse a|!a", "constant"),
        ("hasse {{1},{1,2}}", "antichain"),
        ("hasse a&b -o x.gif", ".svg or .png"),
        ("hasse a&b --stable stable.csv", "evidence needs a model"),
        ("hasse absent.bnet", "no such file"),
        ("hasse model.bnet", "name the node"),
        ("hasse model.bnet CycD", "an input"),
        ("hasse model.bnet Rbb", "did you mean 'Rb'"),
        ("draw model.bnet --grid", "no evidence"),
        ("draw model.bnet -o absent/x.svg", "does not exist"),
    ],
)
def test_bad_input_is_named(words, cause, command, models, monkeypatch):
    monkeypatch.chdir(models / "cell-cycle")
    outcome = command(*words.split())
    assert outcome.status == 2
    assert cause in outcome.err


@pytest.mark.parametrize("module", ["matplotlib", "pygraphviz"])
def test_a_missing_package_is_named(module, command, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    outcome = command("hasse", "-p", 2)
    assert outcome.status == 2
    assert module in outcome.err and 'pip install ".[plot]"' in outcome.err


def test_a_model_has_no_observations_to_draw():
    with pytest.raises(InputError, match="pass the result"):
        revise.draw_observations({"a": "b"})


@pytest.mark.parametrize(("typed", "cause"), [("a | a & b", "not depend on b"), ("3", "-p 3")])
def test_hasse_does_not_draw_another_function_than_was_meant(command, tmp_path, typed, cause):
    status, _, err = command("hasse", typed, "-o", tmp_path / "x.svg")
    assert status == 2 and cause in err


def test_every_picture_can_be_a_panel_of_a_figure(cycle, tmp_path):
    from matplotlib.figure import Figure

    model, data = cycle
    repaired, scan = revise.repair(model, data), revise.robustness(model)
    path = revise.observations([{"time": 0, "CycD": 1}, {"time": 1, "Rb": 0}], "reach")
    figure = Figure(figsize=(12, 8))
    panels = figure.subplots(2, 4, width_ratios=(2, 1, 1, 1)).ravel()
    revise.draw_influences(repaired, ax=panels[0])
    revise.draw_influences(repaired).plot(panels[1])
    revise.draw_hasse(repaired, ax=panels[2])
    revise.draw_observations(repaired, ax=panels[3])
    revise.draw_lineage(revise.check(model, path), ax=panels[4])
    revise.attractors(model).picture(ax=panels[5])
    scan.picture(ax=panels[6])
    assert scan.figure(ax=panels[7]) is figure
    figure.savefig(tmp_path / "figure.pdf")
    for axes in panels[:6]:
        frame = axes.get_window_extent().padded(2)
        assert axes.texts and all(
            frame.contains(*corner)
            for t in axes.texts
            for corner in t.get_window_extent().corners()
        )
    assert panels[0].texts[0].get_fontsize() > 1.1 * panels[1].texts[0].get_fontsize()
    assert all(axes.patches for axes in panels)
    with pytest.raises(revise.InputError, match="ax takes"):
        revise.draw_influences(model, ax=figure)
