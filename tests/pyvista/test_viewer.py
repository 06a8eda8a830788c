"""A real window on a virtual screen, driven through the X server."""

import subprocess
import sys
import time

import numpy as np
import pytest
import pyvista as pv
from matplotlib.image import imread
from support import ensemble_of, image_of, points_of, require, run_python

import geowave_plugin as gw
from geowave_plugin.core.colours import colours_of

pytestmark = [pytest.mark.usefixtures("screen"), pytest.mark.filterwarnings("error::pyvista.PyVistaDeprecationWarning")]

CODES = (0, 2, 8)
RGB = {code: list(bytes.fromhex(colour[1:])) for code, colour in zip(CODES, colours_of(CODES), strict=True)}


def blocks(**geometry):
    """Code 2 lies east of i = 14 in the first realisation, and west of it in the second. Code 8 is a far corner."""
    rocks = np.zeros((2, 20, 20, 20), np.uint8)
    rocks[0, 14:], rocks[1, :14], rocks[:, :4, :4, 16:] = 2, 2, 8
    return ensemble_of(rocks, **geometry)


class Window:
    def __init__(self, result, **options):
        self.plotter = gw.view(result, show=False, off_screen=False, window_size=(900, 600), **options)
        self.plotter.show(interactive_update=True, auto_close=False)
        self.viewer, self.scene = self.plotter.geowave, self.plotter.geowave.scenes[0]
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

    def click(self, button):
        shape = button.GetRepresentation()
        x = self.plotter.renderers[-1].GetOrigin()[0] + 24
        self.point(x, np.median([y for y in range(600) if shape.ComputeInteractionState(x, y)]))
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
    (left, _), (width, height) = shown.plotter.renderers[-1].GetOrigin(), shown.plotter.renderers[-1].GetSize()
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
    shown.click(shown.viewer.panel.buttons[8])
    changed = np.argwhere((shown.plotter.screenshot() != before)[:, :600].any(axis=2))
    corners = np.array([shown.pixel(np.array(corner) * 4 + (-0.5, -0.5, 15.5)) for corner in np.ndindex(2, 2, 2)])
    assert [changed[:, 1].min(), changed[:, 1].max()] == pytest.approx(
        [corners[:, 0].min(), corners[:, 0].max()], abs=3
    )
    colour = np.array(shown.colour((2, 1, 18)))
    assert colour / colour.max() == pytest.approx(np.divide(RGB[8], max(RGB[8])), abs=0.08)
    shown.click(shown.viewer.panel.buttons[8])
    np.testing.assert_array_equal(shown.plotter.screenshot()[:, :600], before[:, :600])


def test_the_switch_shows_the_summary(window):
    shown = window(blocks())
    shown.click(shown.viewer.panel.switch)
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
    assert all((pixels == list(bytes.fromhex(colour[1:]))).all(axis=2).sum() > 2000 for colour in colours_of(range(4)))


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
    assert plotter.geowave.scenes[0].layer.stored.shape == (5, 4, 1)
    plotter.close()


def test_a_notebook_gets_a_trame_widget(tmp_path):
    pytest.importorskip("nbclient", reason="the jupyter extra is not installed")
    code = """
import nbclient, nbformat
cell = nbformat.v4.new_code_cell('''
import sys, geowave_plugin as gw
sys.modules["trame_vtklocal"] = None  # optional and unused here, and it would go online for a download
gw.view(gw.datasets.channels((40, 30)))
''')
nbclient.execute(nbformat.v4.new_notebook(cells=[cell]), timeout=200)
print(cell.outputs)
"""
    outputs = run_python(code, cwd=tmp_path)
    assert "application/vnd.jupyter.widget-view+json" in outputs
    assert outputs.count("output_type") - outputs.count("'stream'") == 1
