"""Every capability that the subjects declare, by name."""

from .core.capability import Capability
from .domains import capabilities as domains
from .drillholes import capabilities as drillholes
from .gaussian import capabilities as gaussian
from .patterns import capabilities as patterns
from .resources import capabilities as resources
from .transforms import capabilities as transforms
from .validation import capabilities as validation

_SUBJECTS = (patterns, gaussian, drillholes, domains, transforms, resources, validation)

CAPABILITIES = {
    declared.name: declared
    for subject in _SUBJECTS
    for declared in vars(subject).values()
    if isinstance(declared, Capability)
}
