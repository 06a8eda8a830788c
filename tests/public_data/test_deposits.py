"""What is learned from real drillholes agrees with their known geology."""

import numpy as np
import pytest

import geowave_plugin as gw
from geowave_plugin.gaussian.notation import as_variogram
from geowave_plugin.gaussian.variogram import principal_axes

pytestmark = [pytest.mark.public_data, pytest.mark.filterwarnings("ignore::geowave_plugin.DataWarning")]


def test_the_zinc_of_tom_is_a_steep_sheet_that_strikes_north_west(public_file):
    files = (public_file(f"drillholes/tom_zone/{name}.csv") for name in ("collar", "assay", "survey"))
    model = gw.fit_variogram(gw.read_drillholes(*files, dips="negative_down"), "Zn_pct", normal_score=True)
    # The sheet dips about 66 degrees towards 243. The fit finds its strike, but stands it some 20 degrees too steep.
    normal = principal_axes(max(model.structures, key=lambda structure: structure.sill).angles)[2]
    east, north, up = normal * np.sign(normal[2])
    assert abs(np.degrees(np.arctan2(east, north)) % 360 - 243) < 10
    assert abs(np.degrees(np.arccos(up)) - 66) < 25


def test_the_breccia_of_copper_creek_stands_in_steep_pipes(public_file):
    files = (public_file(f"drillholes/copper_creek/{name}.csv") for name in ("collar", "lithology", "survey"))
    logs = gw.read_drillholes(*files, dips="negative_down")
    holes = gw.recode(logs, {"Breccia": ["*breccia"]}, "rock class", others="Host")
    grid = gw.grid_around(holes, 40, trim=0.1)
    result = gw.pgsim(grid, data=holes, mask=gw.domain(grid, below=holes))
    (model,) = gw.record(result)["options"]["variogram"].values()
    assert as_variogram(model).structures[-1].angles[1] < -60
