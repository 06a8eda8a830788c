"""The viewer in Jupyter, through trame."""

import pytest
from support import LONG, require, run_python

pytestmark = pytest.mark.usefixtures("screen")


@LONG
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


@LONG
def test_a_notebooks_controls_work_in_a_browser(tmp_path):
    require("chromium")
    code = """
import asyncio, shutil, sys
sys.modules["trame_vtklocal"] = None  # optional and unused here, and it would go online for a download
import geowave_plugin as gw, pyvista as pv
from playwright.async_api import async_playwright
from pyvista.trame.jupyter import launch_server

async def main():
    server = launch_server(host="127.0.0.1")
    await server.ready
    pv.global_theme.notebook, pv.global_theme.jupyter_backend = True, "trame"
    plotter = gw.view(gw.fftsim(gw.grid((9, 9, 9)), "1 spherical(5)", n_realisations=3), show=False)
    viewer, widget = plotter.geowave, plotter.show(return_viewer=True)
    async with async_playwright() as driver:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser = await driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = await browser.new_page(viewport={"width": 1100, "height": 700})
        await page.goto(widget.src)
        await page.wait_for_selector("img[src^='blob'], img[src^='data:image/j']", state="attached")

        async def until(done):
            for _ in range(150):
                if done():
                    return
                await asyncio.sleep(0.1)

        await until(lambda: plotter.window_size[0] == 1100)
        for label in ("mean", "3D or section: c", "step section: up", "step arrays: right"):
            before = viewer.array, viewer.position
            await until(lambda: label in viewer.panel.buttons)
            x, y = viewer.panel.buttons[label]
            await page.mouse.click(x, plotter.window_size[1] - y)
            await until(lambda: (viewer.array, viewer.position) != before)
        await page.mouse.click(400, 350)
        await until(lambda: viewer.distribution)
        print(viewer.array, viewer.position, "cell" in viewer.readout and bool(viewer.distribution))
        await browser.close()

asyncio.run(main())
"""
    assert run_python(code, cwd=tmp_path).endswith("value_variance 5.5 True")
