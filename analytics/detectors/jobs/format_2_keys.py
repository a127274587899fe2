"""The key that format 2 gave a fit. It hashed the `repr` of classes, which is written out here as
it was then, so that those fits stay current. Never change this file."""

from enum import Enum

from analytics.detectors.records.fits import Fit
from analytics.detectors.training import left_out
from analytics.farm import Farm, Period
from analytics.store.files import digest

_SETTINGS = {
    "thermal": "ThermalSettings",
    "tsi": "LinearSettings",
    "ensemble": "EnsembleSettings",
    "ann-ocsvm": "AnnSettings",
}


class _Repr(str):
    def __repr__(self) -> str:
        return str(self)


def inputs_key(farm: Farm, fit: Fit, pieces: dict[str, list[str]]) -> str:
    signals = [
        _record(
            "Signal",
            name=s.name,
            role=_member("Role", s.role),
            component=s.component,
            unit=s.unit,
            statistic=_member("Statistic", s.statistic),
            label="",
            guessed=False,
            warning_limit=None,
            trip_limit=None,
        )
        for s in farm.signals
    ]
    mains = [main and main.name for main in (farm.main(signal.role) for signal in farm.signals)]
    turbines = tuple(
        _record("Turbine", name=t.name, type=t.type, rated_kw=t.rated_kw, peer_group=t.peer_group)
        for t in farm.turbines
    )
    events = [
        (e.turbine, e.component, _member("EventKind", e.kind), e.start, e.end, e.starts_baseline)
        for e in farm.events
        if e.start < fit.period.stop
    ]
    excluded = tuple(
        _record(
            "Exclusion",
            period=_period(e.period),
            turbine=e.turbine,
            component=e.component,
            reason=e.reason,
            id=None,
        )
        for e in left_out(farm, fit.period, 0)
    )
    settings = _record(_SETTINGS.get(fit.detector, ""), **fit.settings)
    meaning = digest(signals, mains, farm.step)
    return digest(
        fit.detector, settings, _period(fit.period), pieces, meaning, turbines, events, excluded
    )


def _record(kind: str, /, **fields: object) -> _Repr:
    return _Repr(f"{kind}({', '.join(f'{name}={value!r}' for name, value in fields.items())})")


def _member(kind: str, member: Enum) -> _Repr:
    return _Repr(f"<{kind}.{member.name}: {member.value!r}>")


def _period(period: Period) -> _Repr:
    return _record("Period", first=period.first, last=period.last)
