"""Declustering, normal scores and experimental variograms as filters."""

from typing import Any, ClassVar

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkTable
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from ..core.errors import inform
from ..gaussian.notation import describe
from ..gaussian.options import OverlayOptions
from ..gaussian.steps import variography
from ..gaussian.variography.experimental import along_directions, as_surface
from ..gaussian.variography.maximum_likelihood import fit_values
from ..gaussian.variography.options import CurveOptions, DeclusterOptions, ScoringOptions, SurfaceOptions
from ..grids.arrays import add_arrays, require_dataset
from ..grids.building import to_vtk_array
from .base import Algorithm, Port
from .outputs import with_arrays

SAMPLES = Port("Input", "data", ("vtkDataSet",), "Points, drillhole intervals or a grid, with values.")
SAMPLES_OR_TABLE = SAMPLES._replace(types=("vtkDataSet", "vtkTable"))


class DeclusterFilter(Algorithm):
    """Add a weight for each sample, which is low where samples crowd."""

    ports = (SAMPLES,)
    groups = (DeclusterOptions,)

    def execute(self, *inputs: Any) -> list[Any]:
        require_dataset(inputs[0], "The input")
        return [with_arrays(inputs[0], variography.weight_array(inputs[0], self.options(DeclusterOptions)))]


class NormalScoresFilter(Algorithm):
    """Add each sample's normal score."""

    ports = (SAMPLES,)
    groups = (ScoringOptions,)

    def execute(self, *inputs: Any) -> list[Any]:
        return [with_arrays(inputs[0], variography.score_array(inputs[0], self.options(ScoringOptions)))]


class ExperimentalVariogramFilter(Algorithm):
    """Tabulate the variogram, covariance and correlogram by direction and distance, beside a given or fitted model."""

    ports = (SAMPLES_OR_TABLE,)
    groups = (CurveOptions, OverlayOptions)
    outputs: ClassVar[dict[str, str | None]] = {"Output": "vtkTable"}

    def execute(self, *inputs: Any) -> list[Any]:
        options = self.options(CurveOptions)
        model = self.options(OverlayOptions).variogram
        data = variography.measured(inputs[0], options.scalars, options.normal_score)
        experimental = along_directions(data, options, self.progress)
        if isinstance(model, str):
            model = fit_values(*data.scattered(), self.progress, sill=1.0 if options.normal_score else None).model
            inform(f"Fitted to {data.name}: {describe(model)}")
        labels = np.repeat(experimental.labels, experimental.pairs.shape[1]).reshape(experimental.pairs.shape)
        columns = {"direction": labels, "distance": experimental.distance, **variography.measures_of(experimental)}
        columns |= {} if model is None else {"model": experimental.expected(model)}
        table = vtkTable()
        add_arrays(
            table.GetRowData(), {name: column[experimental.pairs > 0] for name, column in columns.items()}, to_vtk_array
        )
        return [table]


class VariogramSurfaceFilter(Algorithm):
    """Map the variogram over a plane of lags, where anisotropy shows as an ellipse."""

    ports = (SAMPLES_OR_TABLE,)
    groups = (SurfaceOptions,)
    outputs: ClassVar[dict[str, str | None]] = {"Output": "vtkPolyData"}

    def execute(self, *inputs: Any) -> list[Any]:
        options = self.options(SurfaceOptions)
        image = vtkImageData()
        faces = vtkDataSetSurfaceFilter()
        data = variography.measured(inputs[0], options.scalars, options.normal_score)
        variography.fill_surface(image, as_surface(data, options, self.progress))
        faces.SetInputData(image)  # an image's extent would have to be announced before the options are checked
        faces.Update()
        return [faces.GetOutput()]
