import os
import subprocess

import numpy as np
import pytest
from support import LONG, ensemble_of, image_of, points_of, require, smooth, zones

import geowave_plugin as gw


def test_copies_of_the_image_have_no_error():
    image = zones((30, 24, 9), [0, 2, 8], 2)
    numbers = gw.validate(ensemble_of([image, image]), training=image, truth=image_of(image)).numbers
    errors = [
        "mae",
        "unseen_contacts",
        "cumulant_error",
        "pattern_divergence",
        "connectivity_error",
        "score",
        "misclassification",
    ]
    assert [numbers[name] for name in errors] == pytest.approx([0] * 7, abs=1e-12)
    assert numbers["proportions"]["realisations"] == pytest.approx({"0": 1 / 3, "2": 1 / 3, "8": 1 / 3})


def test_unseen_contacts_and_missed_data_are_counted():
    image, made = (np.repeat(np.array(order)[:, None], 40, 1) for order in ([0, 0, 1, 1, 2, 2], [0, 0, 2, 2, 1, 1]))
    report = gw.validate(ensemble_of([made]), training=image, data=points_of([(0.5, 0.5, 0), (2.5, 3.5, 0)], [0, 1]))
    assert (report.numbers["unseen_contacts"], report.numbers["hard_data_honoured"]) == (0.5, 0.5)
    assert "missed is (2, 3, 0)" in str(report)


def test_the_thesis_measures_of_two_shifted_ramps():
    ramp = np.indices((30, 40)).sum(axis=0) + 0.5
    result = ensemble_of([ramp + 1, ramp + 3], spacing=2)
    numbers = gw.validate(
        result, variogram=lambda lags: (lags**2).sum(axis=-1) / 4, truth=image_of(ramp, spacing=2), cutoffs=1
    ).numbers
    expected = {
        "mae": 0.5,
        "mad": 2,
        "absolute_error": 2,
        "mean_variance": 1,
        "mean_width": 2,
        "score": 1,
        "misclassification_1": 1 / 1200,
    }
    assert {name: numbers[name] for name in expected} == pytest.approx(expected)


@LONG
@pytest.mark.parametrize("shape", [(1, 1, 1), (9, 1, 1), (12, 1, 10), (5, 4, 2)])
@pytest.mark.parametrize("categorical", [True, False])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_shape_and_mask_gives_a_whole_page(shape, categorical):
    image = zones((12, 12, 12), [0, 1, 2], 1) if categorical else smooth((12, 12, 12), 1)
    mask = np.arange(np.prod(shape)) % 4 != 3
    data = points_of([(0.5, 0.5, 0.5)], [1])
    result, truth = (gw.wavesim(gw.grid(shape), image, mask=mask, data=data, classes=4, seed=seed) for seed in (1, 2))
    assert "<h2>Forecast</h2>" in gw.validate(result, training=image, data=data, truth=truth).html()


@LONG
def test_the_page_is_whole_in_a_browser_and_names_stay_text(tmp_path, channels):
    require("chromium")
    image = gw.name_categories(channels, {0: "<script>document.title='run'</script>", 1: r"$\oops{$ & <b>"})
    report = gw.validate(gw.wavesim(gw.grid((40, 40)), image, name="<i>a", seed=1), training=image)
    report.save(tmp_path / "report.html")
    quiet = [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        quiet.append("--no-sandbox")
    command = [
        "chromium",
        "--headless",
        *quiet,
        f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom",
        (tmp_path / "report.html").as_uri(),
    ]
    page = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert "<title>Validation of &lt;i&gt;a</title>" in page
    assert "<td>&lt;script&gt;" in page
    assert not any(tag in page for tag in ("<script", "<b>", "<i>"))
    assert page.count("href=") == page.count('href="#') == len(report.sections)
    assert page.count("src=") == page.count('src="data:image/png') == len(report.figures()) == 6


def test_a_rock_type_that_no_realisation_has_is_reported():
    image = np.repeat([[0], [1], [1], [5]], 4, axis=1)
    shares = gw.validate(ensemble_of([image % 5]), training=image).numbers["proportions"]
    assert (shares["image"]["5"], shares["realisations"]["5"]) == (0.25, 0)


@LONG
def test_a_report_opens_with_a_verdict_and_draws_lags_and_pictures_to_scale(analogue, deposit):
    report = gw.validate(deposit, training=analogue.training, data=analogue.holes)
    page = report._repr_html_()
    figures = report.figures()
    assert page.index("honour every datum") < page.index("<nav>") < page.index("<h2")
    assert "does not check whether they forecast" in report.verdict
    assert figures["Variograms"].axes[0].lines[0].get_xdata()[0] == deposit.spacing[0]
    assert len({axes.get_xlim() for axes in figures["Ensemble"].axes[:4]}) == 1
    assert "<th>volume P50</th>" in gw.tonnage(deposit)._repr_html_()
