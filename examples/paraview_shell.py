"""The synthetic Olympic Dam analogue in ParaView.

Run it with `geowave pvpython examples/paraview_shell.py`, or paste it into the Python shell of
`geowave paraview`. The time controls then step through the realisations.
"""

from paraview import simple as pv

case = pv.GeoWaveOlympicDamAnalogue()
grid = pv.OutputPort(case, 0)
image = pv.OutputPort(case, 1)
holes = pv.OutputPort(case, 2)
model = pv.GeoWaveWavesim(Input=grid, TrainingImage=image, HardData=holes, Realisations=3, Seed=1)

steps = pv.GeoWaveRealisations(Input=model)
sections = [pv.Slice(Input=steps, Triangulatetheslice=0) for _ in range(3)]
for section, normal in zip(sections, [(1, 0, 0), (0, 1, 0), (0, 0, 1)], strict=True):
    section.SliceType.Normal = normal
    section.SliceType.Origin = (680_410, 6_630_410, -545)
    pv.ColorBy(pv.Show(section), ("CELLS", "lithology"))
tubes = pv.Tube(Input=holes, Radius=4)
pv.ColorBy(pv.Show(tubes), ("POINTS", "lithology"))
pv.GetDisplayProperties(sections[0]).SetScalarBarVisibility(pv.GetActiveView(), True)
pv.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()

view = pv.GetActiveView()
view.ViewSize = (1100, 700)
view.CameraFocalPoint = (0, 0, 0)
view.CameraPosition = (6, -10, 6)
view.CameraViewUp = (0, 0, 1)
pv.ResetCamera()
pv.SaveScreenshot("paraview_sections.png")
