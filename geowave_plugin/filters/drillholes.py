"""The filters that prepare drillholes."""

from ..drillholes import capabilities
from .declared import CapabilityFilter


class RecodeFilter(CapabilityFilter):
    capability = capabilities.RECODE


class CompositeFilter(CapabilityFilter):
    capability = capabilities.COMPOSITE


class CapFilter(CapabilityFilter):
    capability = capabilities.CAP


class ContactsFilter(CapabilityFilter):
    capability = capabilities.CONTACTS
    shown_table = 1
