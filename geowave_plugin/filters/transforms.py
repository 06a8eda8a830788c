"""The filters of the indicator transform and its inverse."""

from ..transforms import capabilities
from .declared import CapabilityFilter


class IndicatorsFilter(CapabilityFilter):
    capability = capabilities.INDICATORS


class FromIndicatorsFilter(CapabilityFilter):
    capability = capabilities.FROM_INDICATORS
