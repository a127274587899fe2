"""The days on which the log starts a new baseline, and those that teach none."""

import numpy as np

from analytics.detectors import training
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
        if event.starts_baseline
        and (
            event.concerns(turbine, component)
            or (
                event.kind in (EventKind.FAILURE, EventKind.REPLACEMENT)
                and event.concerns(turbine, whole)
            )
        )
    ]


def calendar(model: Model, farm: Farm, sensors: list[str]) -> tuple[Mask, Mask]:
    """Days by turbines by sensors: those of a renewal, and those that training left out."""
    days = farm.span.days
    renewed, left_out = np.zeros((2, len(days), len(farm.turbines), len(sensors)), bool)
    components = np.array([farm.signal(sensor).component for sensor in sensors])
    for place, turbine in enumerate(farm.turbine_names):
        for component in set(components):
            columns = components == component
            for event in renewals(farm, turbine, component):
                during = (days >= event.start.floor("D")) & (days <= event.finish)
                renewed[:, place] |= np.outer(during, columns)
            normal = training.learnable(days, farm.span, model.left_out, turbine, component)
            left_out[:, place] |= np.outer(~normal, columns)
    return renewed, left_out
