"""Save or load a ParaView state, and save the arrays of every output in it. It runs in ParaView's Python.

geowave pvpython paraview_state.py save|load STATE.pvsm OUTPUTS.npz
"""

import sys

import numpy as np
from paraview import simple
from vtkmodules.util.numpy_support import vtk_to_numpy


def build():
    """Make a pipeline that reads no file, with every kind of property set away from its default."""
    grid = simple.GeoWaveGrid(registrationName="grid", Shape=[12, 10, 1], Spacing=[2, 2, 1], Origin=[100, 200, 0])
    image = simple.GeoWaveChannels(registrationName="image", Shape=[40, 40, 1], Seed=2)
    other = simple.GeoWaveChannels(registrationName="other image", Shape=[40, 40, 1], Seed=3)
    rocks = simple.GeoWaveWavesim(registrationName="rocks", Input=grid, TrainingImage=image, Realisations=3, Seed=7)
    rocks.AlternativeImages = [other]
    rocks.ImageWeights = "2, 1"
    rocks.Template = [5, 5, 1]
    rocks.Weights = [8, 1, 0.5]
    rocks.Rotation = "20"
    rocks.Proportions = "0=0.6, 1=0.4"

    grades = simple.GeoWaveGradesByRock(registrationName="grades", Input=rocks, Name="cu", Seed=8)
    grades.Variogram = "1 spherical(12)"
    grades.Histograms = "0=0.1, 1=1 2 4"
    simple.GeoWaveTonnage(registrationName="tonnage", Input=grades, Name="cu", Cutoffs=[0.5, 2], Density="2.7")

    values = simple.GeoWaveDwsim(registrationName="values", Input=grid, Realisations=3, Seed=9, Mean=5, Wavelet="db2")
    values.Variogram = "0.1 nugget + 0.9 spherical(16, 8; 30)"
    units = simple.GeoWaveReblock(registrationName="units", Input=values, Spacing="4 4 1")
    simple.GeoWaveSummarise(registrationName="summary", Input=units, Quantiles=[0.25, 0.75], Cutoffs=[5])

    zones = simple.GeoWavePgsim(registrationName="zones", Input=grid, Rule="(a, (b, c))", Trend=0, Seed=10)
    zones.Variogram = "1 spherical(16)"
    zones.Proportions = "a=0.2, b=0.3, c=0.5"
    simple.GeoWaveIndicators(registrationName="indicators", Input=zones, Scalars="rock_0000")


def outputs():
    """Return the numeric arrays of every source and filter, by its name and theirs."""
    arrays = {}
    for (name, _), proxy in simple.GetSources().items():
        proxy.UpdatePipeline()
        output = proxy.GetClientSideObject().GetOutputDataObject(0)
        fields = output.GetRowData() if output.IsA("vtkTable") else output.GetCellData()
        for index in range(fields.GetNumberOfArrays()):
            if array := fields.GetArray(index):
                arrays[f"{name}/{array.GetName()}"] = vtk_to_numpy(array)
    return arrays


if __name__ == "__main__":
    action, state, archive = sys.argv[1:]
    if action == "save":
        build()
        found = outputs()
        simple.SaveState(state)
    else:
        simple.LoadState(state)
        found = outputs()
    np.savez(archive, **found)
