"""The classes that ParaView finds in the plugin, one for each filter. Only ParaView can import this module.

A class's name is that of its proxy in scripts and saved states. Its panel follows from the filter.
"""

from .. import filters
from .proxies import proxy


@proxy
class GeoWaveCap(filters.CapFilter): ...


@proxy
class GeoWaveChannels(filters.ChannelsSource): ...


@proxy
class GeoWaveClassify(filters.ClassifyFilter): ...


@proxy
class GeoWaveComposite(filters.CompositeFilter): ...


@proxy
class GeoWaveContacts(filters.ContactsFilter): ...


@proxy
class GeoWaveCrossValidate(filters.CrossValidateFilter): ...


@proxy
class GeoWaveDb2sim(filters.Db2simFilter): ...


@proxy
class GeoWaveDecluster(filters.DeclusterFilter): ...


@proxy
class GeoWaveDomain(filters.DomainFilter): ...


@proxy
class GeoWaveDrillholes(filters.DrillholesSource): ...


@proxy
class GeoWaveDwsim(filters.DwsimFilter): ...


@proxy
class GeoWaveExperimentalVariogram(filters.ExperimentalVariogramFilter): ...


@proxy
class GeoWaveFftsim(filters.FftsimFilter): ...


@proxy
class GeoWaveFiltersim(filters.FiltersimFilter): ...


@proxy
class GeoWaveFlag(filters.FlagFilter): ...


@proxy
class GeoWaveFromIndicators(filters.FromIndicatorsFilter): ...


@proxy
class GeoWaveGradesByRock(filters.GradesByRockFilter): ...


@proxy
class GeoWaveGridAround(filters.GridAroundFilter): ...


@proxy
class GeoWaveGrid(filters.GridSource): ...


@proxy
class GeoWaveGslibWriter(filters.GslibWriter): ...


@proxy
class GeoWaveHsim(filters.HsimFilter): ...


@proxy
class GeoWaveIndicators(filters.IndicatorsFilter): ...


@proxy
class GeoWaveInspect(filters.InspectSource): ...


@proxy
class GeoWaveKrige(filters.KrigeFilter): ...


@proxy
class GeoWaveLearnPatterns(filters.LearnPatternsFilter): ...


@proxy
class GeoWaveLusim(filters.LusimFilter): ...


@proxy
class GeoWaveNormalScores(filters.NormalScoresFilter): ...


@proxy
class GeoWaveOlympicDamAnalogue(filters.OlympicDamAnalogueSource): ...


@proxy
class GeoWavePatterns(filters.PatternsSource): ...


@proxy
class GeoWavePgsim(filters.PgsimFilter): ...


@proxy
class GeoWavePwsim(filters.PwsimFilter): ...


@proxy
class GeoWaveReader(filters.Reader): ...


@proxy
class GeoWaveRealisations(filters.RealisationsFilter): ...


@proxy
class GeoWaveReblock(filters.ReblockFilter): ...


@proxy
class GeoWaveRecode(filters.RecodeFilter): ...


@proxy
class GeoWaveReservoir(filters.ReservoirSource): ...


@proxy
class GeoWaveSection(filters.SectionFilter): ...


@proxy
class GeoWaveSgsim(filters.SgsimFilter): ...


@proxy
class GeoWaveStatement(filters.StatementFilter): ...


@proxy
class GeoWaveStore(filters.StoreSource): ...


@proxy
class GeoWaveSummarise(filters.SummariseFilter): ...


@proxy
class GeoWaveSwath(filters.SwathFilter): ...


@proxy
class GeoWaveTbsim(filters.TbsimFilter): ...


@proxy
class GeoWaveTonnage(filters.TonnageFilter): ...


@proxy
class GeoWaveValidate(filters.ValidateFilter): ...


@proxy
class GeoWaveVariogramSurface(filters.VariogramSurfaceFilter): ...


@proxy
class GeoWaveWavesim(filters.WavesimFilter): ...


@proxy
class GeoWaveWriter(filters.Writer): ...
