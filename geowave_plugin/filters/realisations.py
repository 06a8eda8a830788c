"""Realisations as time steps."""

from vtkmodules.vtkCommonCore import vtkInformation, vtkInformationVector
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..core import records
from ..core.capability import RESULT
from ..core.content import Arrays
from ..core.errors import InputError
from ..core.realisations import EnsembleOptions
from ..grids.ensembles import read_ensemble
from .base import Algorithm, Connected, InputInformation
from .outputs import with_ensemble


class RealisationsFilter(Algorithm):
    """Show realisation i at time i, in one array with the ensemble's name, to step or animate through them."""

    ports = (RESULT,)
    groups = (EnsembleOptions,)

    def RequestInformation(
        self, request: vtkInformation, inputs: InputInformation, outputs: vtkInformationVector
    ) -> int:
        # The count is in the data, which VTK would not make until later.
        producer = self.GetInputAlgorithm()
        port = self.GetInputConnection(0, 0).GetIndex()
        producer.GetExecutive().Update(port)
        try:
            count = len(read_ensemble(producer.GetOutputDataObject(port), self.options(EnsembleOptions).name))
        except InputError:  # it is raised again, and shown, when the filter runs
            count = 1
        info = outputs.GetInformationObject(0)
        info.Set(Pipeline.TIME_STEPS(), [float(step) for step in range(count)], count)
        info.Set(Pipeline.TIME_RANGE(), [0.0, count - 1.0], 2)
        return 1

    def execute(self, *inputs: Connected) -> list[vtkDataObject]:
        ensemble = read_ensemble(inputs[0], self.options(EnsembleOptions).name)
        info = self.GetOutputInformation(0)
        time = info.Get(Pipeline.UPDATE_TIME_STEP()) if info.Has(Pipeline.UPDATE_TIME_STEP()) else 0
        index = min(max(round(time), 0), len(ensemble) - 1)
        name = ensemble.name
        legend = records.make_record(ensemble.categories, ensemble.nodata)
        members = [records.member_name(name, number) for number in range(len(ensemble))]
        content = Arrays({name: ensemble.members[index][:]}, {records.LEGEND + name: legend}, True, name, members)
        self._shown = float(index)
        return [with_ensemble(inputs[0], content)]

    def published(self, output: vtkDataObject) -> None:
        output.GetInformation().Set(vtkDataObject.DATA_TIME_STEP(), self._shown)
