"""The place where a pickle from release 0.3.0 looks for `ExperimentalVariogram`."""

from .variography.experimental import ExperimentalVariogram as ExperimentalVariogram
