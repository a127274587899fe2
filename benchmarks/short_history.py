"""The default detector with little to learn from, with few turbines, and on other makes.

python -m benchmarks.short_history DATA

DATA holds EDP's open data in `edp/` and ENGIE's La Haute Borne in `engie/`; docs/results.md
lists the files, and defines the figures.
"""

import argparse
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from analytics.alarms.assessment import worst
from analytics.alarms.periods import episodes
from analytics.alarms.rule import raise_alarms
from analytics.alarms.windows import explained
from analytics.detectors.bank import IndicatorBank
from analytics.detectors.registry import DEFAULT, make_detector
from analytics.evaluation.injection import InjectedFault, inject
from analytics.farm import Farm, Period
from analytics.importing.jobs.adding import import_files
from analytics.simulation import HALCYON, KESTREL, Make, Scenario, build_farm
from analytics.store import Workspace
from analytics.store.records.description import load_farm

FAULT_DAYS = 30
SIZES = {"gearbox": 3, "main_bearing": 3, "hydraulic_group": 5}  # °C at rated load
USUAL_SIZE = 8
QUARTER = 91

Case = tuple[Farm, Period]
"""A farm, and the first days of its span, which are learned from."""


@dataclass
class Tally:
    healthy_days: int = 0
    alarm_days: int = 0
    episodes: int = 0
    turbine_years: float = 0
    caught: list[bool] = field(default_factory=list)

    def __str__(self) -> str:
        return (
            f"{self.alarm_days / self.healthy_days:.1%} | {self.episodes / self.turbine_years:.1f} "
            f"| {np.mean(self.caught):.0%} of {len(self.caught)}"
        )


def alarms(bank: IndicatorBank, farm: Farm) -> dict[str, pd.DataFrame]:
    """By component, days by turbines: 1 in alarm, 0 if not, and NaN where not evaluated."""
    found = {}
    for component in farm.components:
        if watched := [bank[s.name] for s in component.sensors if s.name in bank.signals]:
            alarm = worst(raise_alarms(each.score, each.threshold, bank.rule) for each in watched)
            found[component.name] = (alarm * 1.0).where(worst(e.score.notna() for e in watched))
    return found


def measure(cases: Iterable[Case], seed: int) -> Tally:
    tally, rng, detector = Tally(), np.random.default_rng(seed), make_detector(DEFAULT)
    for farm, training in cases:
        model = detector.fit(farm, training)
        monitored = farm.span.days[training.length :]
        clean = alarms(detector.detect(model, farm), farm)
        tally.turbine_years += len(farm.turbines) * len(monitored) / 365
        for turbine in farm.turbine_names:
            for component, alarm in clean.items():
                healthy = monitored[~explained(farm, turbine, component, monitored)]
                days = alarm.loc[healthy, turbine].dropna()
                tally.healthy_days += len(days)
                tally.alarm_days += int(days.sum())
                tally.episodes += len(episodes(days))

            # No component is an input to another, so one run can try a fault on each.
            length = min(FAULT_DAYS, len(monitored))
            fault = Period.ending(rng.choice(monitored[length - 1 :].date), length)
            heated = farm
            for component in clean:
                faults = [InjectedFault(turbine, component, fault)]
                heated = inject(heated, model.rated_kw, faults, SIZES.get(component, USUAL_SIZE))
            for component, alarm in alarms(detector.detect(model, heated), farm).items():
                new = (alarm - clean[component]).loc[fault.days, turbine]
                logged = explained(farm, turbine, component, fault.days).any()
                if new.tail(10).count() >= 5 and not logged:
                    tally.caught.append(bool(new.max() > 0))
    return tally


def part(farm: Farm, turbines: list[str], first: date, learn: int, monitor: int) -> Case:
    span = Period(first, first + timedelta(learn + monitor - 1))
    kept = tuple(map(farm.turbine, turbines))
    return replace(farm, turbines=kept, span=span), span.widened(after=-monitor)


def quarters(farm: Farm, together: int) -> Iterator[Case]:
    """Each quarter with the next, in groups of `together` turbines that change every time."""
    names = farm.turbine_names
    for start in farm.span.days[: -2 * QUARTER + 1 : QUARTER]:
        names = [names[0], *names[2:], names[1]]
        for place in range(0, len(names), together):
            yield part(farm, names[place : place + together], start.date(), QUARTER, QUARTER)


def simulated(make: Make) -> Farm:
    return build_farm(Scenario(make.name, make, turbines=4, days=5 * QUARTER, seed=40))


def imported(workspace: Workspace, data: Path) -> tuple[Farm, Farm]:
    edp, engie = data / "edp", data / "engie"
    import_files(workspace, "edp", edp.glob("signals-*"), failures=edp.glob("failures-*"))
    import_files(
        workspace, "engie", engie / "2017-04.csv.gz", describe=engie / "data_description.csv"
    )
    return load_farm(workspace.farm("edp")), load_farm(workspace.farm("engie"))


def trials(edp: Farm, engie: Farm) -> dict[str, Iterable[Case]]:
    def years(turbines: list[str]) -> Case:
        return part(edp, turbines, edp.span.first, 366, 365)

    def fortnights(turbines: list[str]) -> Case:
        return part(engie, turbines, engie.span.first, 14, engie.span.length - 14)

    senvions = engie.turbine_names
    return {
        "EDP | A year | 4": [years(edp.turbine_names)],
        "EDP | A year | 1": [years([name]) for name in edp.turbine_names],
        "EDP | A quarter | 4": quarters(edp, 4),
        "EDP | A quarter | 2": quarters(edp, 2),
        "EDP | A quarter | 1": quarters(edp, 1),
        "ENGIE | 14 days | 4": [fortnights(senvions)],
        "ENGIE | 14 days | 2": [fortnights(senvions[:2]), fortnights(senvions[2:])],
        "Kestrel (simulated) | A quarter | 2": quarters(simulated(KESTREL), 2),
        "Halcyon (simulated) | A quarter | 2": quarters(simulated(HALCYON), 2),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--seed", type=int, default=0, help="chooses when the faults start")
    options = parser.parse_args()
    print("| Farm | Learned from | Turbines | Alarm days | False episodes | Fast faults caught |")
    print("| --- " * 6 + "|")
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        for name, cases in trials(*imported(Workspace(Path(scratch)), options.data)).items():
            print(f"| {name} | {measure(cases, options.seed)} |", flush=True)


if __name__ == "__main__":
    main()
