"""Detectors: one file each, behind one contract, and one line each in this registry."""

from collections.abc import Mapping

from analytics.detectors.ann_ocsvm.detector import AnnOcsvm
from analytics.detectors.contract import AnyDetector
from analytics.detectors.linear.ensemble import ResidualEnsemble
from analytics.detectors.linear.tsi import ThermalStateIndicators
from analytics.detectors.thermal.detector import Thermal
from analytics.errors import NotFoundError

_REGISTRY: tuple[type[AnyDetector], ...] = (
    Thermal,
    ThermalStateIndicators,
    ResidualEnsemble,
    AnnOcsvm,
)
DETECTORS = {kind.name: kind for kind in _REGISTRY}
DEFAULT = "thermal"


def make_detector(name: str, settings: Mapping[str, object] | None = None) -> AnyDetector:
    if name not in DETECTORS:
        raise NotFoundError(f"There is no model {name!r}. Choose one of: {', '.join(DETECTORS)}.")
    kind = DETECTORS[name]
    return kind(kind().settings_type.of(settings or {}))
