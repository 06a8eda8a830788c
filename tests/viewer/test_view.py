"""`gw.view` and its controls. Most tests drive a real window on a virtual screen, through the X server."""

import subprocess
import sys
import time

import numpy as np
import pytest
import pyvista as pv
from matplotlib.image import imread
from support import ensemble_of, image_of, points_of, require

import geowave_plugin as gw
from geowave_plugin.core.categories import colours_of

pytestmark = [pytest.mark.usefixtures("screen"), pytest.mark.filterwarnings("error::pyvista.PyVistaDeprecationWarning")]

CODES = (0, 2, 8)
RGB = {code: list(bytes.fromhex(colour[1:])) for code, colour in zip(CODES, colours_of(CODES), strict=True)}


def blocks(**geometry):
    """Code 2 lies east of i = 14 in the first realisation, and west of it in the second. Code 8 is a far corner."""
    rocks = np.zeros((2, 20, 20, 20), np.uint8)
    rocks[0, 14:] = 2
    rocks[1, :14] = 2
    rocks[:, :4, :4, 16:] = 8
    return ensemble_of(rocks, **geometry)


class Window:
    def __init__(self, result, **options):
        self.plotter = gw.view(result, show=False, off_screen=False, window_size=(900, 600), **options)
        self.plotter.show(interactive_update=True, auto_close=False)
        self.viewer = self.plotter.geowave
        self.scene = self.viewer.scenes[0]
        self.send("mousemove", 1, 1)

    def send(self, *words):
        subprocess.run(["xdotool", *map(str, words)], check=True)
        for _ in range(4):
            time.sleep(0.02)
            self.plotter.iren.process_events()

    def point(self, x, y):
        left, top = self.plotter.render_window.GetPosition()
        self.send("mousemove", left + round(x), top + self.plotter.window_size[1] - 1 - round(y))

    def drag(self, start, end):
        self.point(*start)
        self.send("mousedown", 1)
        self.point(*np.mean([start, end], axis=0))
        self.point(*end)
        self.send("mouseup", 1)

    def click(self, label):
        self.point(*self.viewer.panel.buttons[label])
        self.send("click", 1)

    def pixel(self, cell, scene=0):
        scene = self.viewer.scenes[scene]
        return scene.pixels_of(scene.geometry.at(np.add([cell], 0.5)))[0]

    def colour(self, cell, scene=0):
        x, y = self.pixel(cell, scene).astype(int)
        return self.plotter.screenshot()[-1 - y, x].tolist()


@pytest.fixture
def window():
    if sys.platform != "linux":
        pytest.skip("xdotool drives X11 alone")
    require("xdotool")
    yield Window
    pv.close_all()


@pytest.mark.parametrize(
    "geometry", [{}, {"azimuth": 130, "origin": (680_000, 6_630_000, -600), "spacing": (20, 15, 5)}]
)
def test_dragging_a_section_snaps_it_to_the_cell_under_the_cursor(window, geometry):
    shown = window(blocks(**geometry), exaggeration=3 if geometry else 1)
    camera = shown.plotter.camera_position
    assert shown.colour((10, 3, 17)) == RGB[0]
    shown.drag(shown.pixel((10, 3, 17)), shown.pixel((16.3, 3, 17)))
    assert shown.viewer.sections == [(0, 16), (1, 10), (2, 10)]
    assert shown.colour((16, 3, 17)) == RGB[2]
    assert shown.plotter.camera_position == camera
    shown.drag((20, 300), (60, 310))
    assert shown.plotter.camera_position != camera


def test_the_slider_and_the_keys_step_through_realisations(window):
    shown = window(blocks())
    left, _ = shown.plotter.renderers[-1].GetOrigin()
    width, height = shown.plotter.renderers[-1].GetSize()
    assert [shown.colour((i, 3, 10)) for i in (12, 17)] == [RGB[0], RGB[2]]
    shown.drag((left + 0.115 * width, 0.95 * height), (left + 0.9 * width, 0.95 * height))
    assert [shown.colour((i, 3, 10)) for i in (12, 17)] == [RGB[2], RGB[0]]
    shown.send("key", "Left")
    assert (shown.viewer.array, shown.colour((12, 3, 10))) == ("rock_0000", RGB[0])
    shown.send("key", "z", "z", "shift+x", "plus")
    assert (shown.viewer.sections, shown.scene.renderer.scale[2]) == ([(0, 9), (1, 10), (2, 12)], 1.5)


def test_a_swatch_toggles_its_rock_type_as_a_body(window):
    shown = window(blocks())
    before = shown.plotter.screenshot()
    shown.click("8")
    changed = np.argwhere((shown.plotter.screenshot() != before)[:, :600].any(axis=2))
    corners = np.array([shown.pixel(np.array(corner) * 4 + (-0.5, -0.5, 15.5)) for corner in np.ndindex(2, 2, 2)])
    assert [changed[:, 1].min(), changed[:, 1].max()] == pytest.approx(
        [corners[:, 0].min(), corners[:, 0].max()], abs=3
    )
    colour = np.array(shown.colour((2, 1, 18)))
    assert colour / colour.max() == pytest.approx(np.divide(RGB[8], max(RGB[8])), abs=0.08)
    shown.click("8")
    np.testing.assert_array_equal(shown.plotter.screenshot()[:, :600], before[:, :600])


def test_the_menu_shows_the_summary(window):
    shown = window(blocks())
    shown.click("likeliest")
    likeliest = gw.summarise(blocks())["rock_likeliest"].reshape(20, 20, 20, order="F")[17, 3, 10]
    assert (shown.viewer.array, shown.colour((17, 3, 10))) == ("rock_likeliest", RGB[likeliest])
    shown.send("key", "Right")
    assert (shown.viewer.array, shown.colour((17, 3, 10))) == ("rock_entropy", [253, 231, 37])
    shown.send("key", "s")
    assert (shown.viewer.array, shown.colour((17, 3, 10))) == ("rock_0000", RGB[2])


@pytest.mark.parametrize("cast", ["copy", "cast_to_rectilinear_grid", "cast_to_structured_grid"])
def test_the_readout_names_the_cell_under_the_cursor(window, cast):
    named = gw.name_categories(image_of(gw.realisations(blocks())[0], spacing=10), {2: "ore"})
    shown = window(getattr(named, cast)())
    shown.point(*shown.pixel((17, 3, 10)))
    assert shown.viewer.readout == "ore (2)\ncell (17, 3, 10)\nx 175  y 35  z 105"
    shown.point(5, 300)
    assert shown.viewer.readout == ""


def test_side_by_side_scenes_share_their_camera_and_sections(window):
    shown = window(gw.summarise(blocks()), side_by_side=[1, 0])
    assert [shown.colour((17, 3, 10), scene) for scene in (0, 1)] == [RGB[0], RGB[2]]
    shown.drag(shown.pixel((17, 3, 10), 1), shown.pixel((17, 3, 5), 1))
    shown.drag((20, 150), (30, 150))
    assert [shown.colour((17, 3, 5), scene) for scene in (0, 1)] == [RGB[0], RGB[2]]


def test_a_map_draws_neither_inactive_cells_nor_other_colours_for_data(window):
    rocks = np.where(np.arange(20)[:, None] + np.zeros(10) < 8, 2.0, 0)
    rocks[15:, 5:] = np.nan
    shown = window(image_of(rocks), data=points_of([(3.5, 3.5, 99), (12.5, 3.5, 99)], [0, 2]))
    cells = [(1, 1, 0), (17, 7, 0), (3, 3, 0), (12, 3, 0)]
    assert [shown.colour(cell) for cell in cells] == [RGB[2], [255, 255, 255], RGB[0], RGB[2]]
    assert shown.pixel((0, 0, 0))[1] == pytest.approx(shown.pixel((19, 0, 0))[1])


@pytest.mark.parametrize("off_screen", [True, False])
def test_a_screenshot_of_a_fence_with_holes_has_every_rock(analogue, deposit, tmp_path, off_screen):
    plotter = gw.view(
        deposit, data=analogue.holes, fence=(2, 3), off_screen=off_screen, show=False, screenshot=tmp_path / "a.png"
    )
    assert plotter.geowave.sections == [(0, 10), (0, 30), (1, 6), (1, 20), (1, 33)]
    plotter.close()
    pixels = np.rint(255 * imread(tmp_path / "a.png")[:, :1000, :3])
    for colour in colours_of(range(4)):
        rgb = list(bytes.fromhex(colour[1:]))
        assert (pixels == rgb).all(axis=2).sum() > 2000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scalars": "cu"}, "no array 'cu'"),
        ({"bodies": "coal"}, "bodies names 'coal'"),
        ({"exaggeration": 0}, "exaggeration must be"),
        ({"side_by_side": 3}, "from 1 to 2"),
        ({"fence": 0}, "fence must be"),
        ({"cmap": "nice"}, "cmap must"),
        ({"screenshot": "a.pdf"}, "must end in"),
        ({"section": "north"}, "section must be"),
        ({"section": "x", "at": 50}, "misses the model.*from 0 to 20"),
        ({"section": "x", "dip": 60}, "dip needs a line"),
        ({"shell": 1}, "shell is for values"),
        ({"clim": (0, 1), "cutoffs": 1}, "either clim"),
        ({"data": points_of([(1, 1, 1)], [5])}, "hold 5"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(gw.InputError, match=message):
        gw.view(blocks(), off_screen=True, **options)


def test_an_image_of_point_data_is_shown_cell_for_point():
    picture = pv.ImageData(dimensions=(5, 4, 1))
    picture.point_data["rock"] = np.arange(20) % 2
    plotter = gw.view(picture, off_screen=True, show=False)
    assert plotter.geowave.scenes[0].array.stored.shape == (5, 4, 1)
    plotter.close()


def drilled(**values):
    """Two vertical holes through `blocks`: A at i = 17 and j = 10, and B at i = 5 and j = 15."""
    collars = {"hole": ["A", "B"], "x": [17.5, 5.5], "y": [10.5, 15.5], "z": [25, 25]}
    return gw.read_drillholes(collars, {"hole": ["A", "B"], "from": [0, 0], "to": [30, 30], **values})


def test_the_section_mode_steps_with_its_corridor_of_named_holes(window):
    shown = window(blocks(), data=drilled(rock=[8, 8]))
    shown.send("key", "c")
    texts = shown.viewer.overlays[0].texts
    assert {"A", "10 E", "W", "Section 10.5 N, looking north; holes within 1"} <= set(texts) - {"B"}
    assert [shown.colour((i, 10, 10)) for i in (12, 15, 17)] == [RGB[0], RGB[2], RGB[8]]
    assert shown.scene.single_section.near.ends[..., 2].max() == pytest.approx(20)
    shown.point(*shown.pixel((17, 10, 10)))
    assert shown.viewer.readout.startswith("A at depth 14.5: rock 8\n2\ncell (17, 10, 10)")
    shown.send("key", *["Up"] * 5)
    assert (shown.viewer.position, {"A", "B"} & set(shown.viewer.overlays[0].texts)) == (15.5, {"B"})
    shown.send("key", *["period"] * 3, *["Up"] * 9, "plus")
    assert (shown.viewer.position, shown.viewer.series.corridor) == (19.5, 8)
    assert "exaggeration 1.5" in shown.viewer.overlays[0].texts[1]
    shown.send("key", "c")
    assert shown.colour((17, 3, 10)) == RGB[2]


def test_a_line_drawn_on_the_plan_becomes_the_section_and_can_dip(window):
    shown = window(blocks())
    shown.send("key", "l")
    shown.drag(shown.pixel((2, 2, 10)), shown.pixel((18, 18, 10)))
    assert shown.viewer.series.right == pytest.approx([0.707, 0.707, 0], abs=0.01)
    assert [shown.colour(cell) for cell in ((3, 3, 18), (9, 9, 5), (16, 16, 5))] == [RGB[8], RGB[0], RGB[2]]
    shown.send("key", *["d"] * 6)
    assert "dipping 60° south-east" in shown.viewer.overlays[0].texts[1]


def test_turning_keeps_the_horizon_and_vtks_own_keys_are_dead(window):
    shown = window(blocks())
    shown.drag((20, 300), (120, 340))
    shown.drag((20, 200), (90, 130))
    shown.send("key", "e", "3", "w", "p")
    right = np.cross(shown.plotter.camera.direction, shown.plotter.camera.up)
    assert right[2] == pytest.approx(0)
    assert shown.plotter.render_window.GetStereoRender() == 0
    assert shown.plotter.iren.interactor.GetDone() == 0
    assert {"N", "realisation 0 (0 to 1)"} <= {*shown.viewer.overlays[0].texts, *shown.viewer.panel.overlay.texts}


@pytest.mark.parametrize("section", [None, "plan"])
def test_clicking_a_block_shows_its_distribution(window, section):
    shown = window(blocks(), section=section)
    shown.point(*shown.pixel((17, 3, 10)))
    shown.send("click", 1)
    assert (shown.viewer.picked, shown.viewer.distribution) == ((17, 3, 10), {"0": 0.5, "2": 0.5})
    assert shown.viewer.overlays[0].texts.count("50%") == 2


def test_the_menu_switches_variables_and_views_and_leaks_nothing(window):
    result = blocks()
    result.cell_data.update(ensemble_of(np.random.default_rng(0).lognormal(0, 1.5, (2, 20, 20, 20)), "cu").cell_data)
    shown = window(result, data=drilled(rock=[0, 2], cu=[0.5, 7.5]), scalars="rock")
    counts = []
    for _ in range(2):
        for label, array in {
            "probability": "rock_probability_0",
            "cu": "cu_above_",
            "spread": "cu_variance",
            "realisations": "cu_0000",
        }.items():
            shown.click(label)
            assert shown.viewer.array.startswith(array)
        shown.click("2 to 5")
        assert (shown.viewer.shell, shown.scene._bodies[0][1].n_cells > 0) == (2, True)
        shown.click("rock")
        counts.append([each.GetViewProps().GetNumberOfItems() for each in shown.plotter.renderers])
    assert counts[0] == counts[1]


def test_holes_and_wireframes_need_no_grid():
    for given, options in (
        (drilled(rock=["ore", "waste"]), {"section": "x", "at": 17.5}),
        (drilled(), {}),
        (pv.Sphere(), {"section": "y"}),
    ):
        plotter = gw.view(given, off_screen=True, show=False, **options)
        plotter.show(auto_close=False)
        picture = plotter.screenshot()[100:-100, 200:800].astype(int)
        assert ("ore" in plotter.geowave.panel.buttons) == ("rock" in given.array_names)
        assert (picture < 200).any(axis=2).sum() > 500
        plotter.close()


def test_a_body_may_be_named_by_a_float():
    plotter = gw.view(blocks(), bodies=2.0, off_screen=True, show=False)
    assert len(plotter.geowave.scenes[0]._bodies) == 1
    plotter.close()
