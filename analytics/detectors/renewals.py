"""The days on which the log starts a new baseline, and those that teach none."""

from collections.abc import Sequence

import numpy as np

from analytics.detectors.contract import Model
from analytics.detectors.control_chart import Mask
from analytics.farm import Event, EventKind, Farm

EXCHANGED_WITH = {"generator_bearing": "generator", "slip_ring": "generator"}


def renewals(farm: Farm, turbine: str, component: str) -> list[Event]:
    """The logged events after which this component may run at another level."""
    whole = EXCHANGED_WITH.get(component, component)
    return [
        event
        for event in farm.events
        if event.turbine == turbine
        and event.starts_baseline
        and (
            event.concerns(turbine, component)
            or (
                event.kind in (EventKind.FAILURE, EventKind.REPLACEMENT)
                and event.concerns(turbine, whole)
            )
        )
    ]


def calendar(model: Model, farm: Farm, components: Sequence[str]) -> tuple[Mask, Mask]:
    """Days by turbines by components: those of a renewal, and those that training left out."""
    days = farm.span.days
    renewed, left_out = np.zeros((2, len(days), len(farm.turbines), len(components)), bool)
    for place, turbine in enumerate(farm.turbine_names):
        for at, component in enumerate(components):
            for event in renewals(farm, turbine, component):
                renewed[:, place, at] |= (days >= event.start.floor("D")) & (days <= event.finish)
            for exclusion in model.left_out:
                if exclusion.concerns(turbine, component):
                    left_out[:, place, at] |= exclusion.period.holds(days)
    return renewed, left_out
