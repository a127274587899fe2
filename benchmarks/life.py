"""Accuracy and speed of the forecasts of remaining life, as the tables of docs/results.md.

    python -m benchmarks.life simulated             the demo's stony-moor
    python -m benchmarks.life unrelated             a similar farm whose failures have no precursor
    python -m benchmarks.life FARM --workspace DIR  a farm that you have imported

After the farm, name the studies to make, each as `network[,setting=value...]`. The default is both
ForeNets. Folds that a workspace already holds are not made again, and then take no time.
"""

import argparse
import sys
import tempfile
import time
from dataclasses import replace

import pandas as pd

from analytics.life.baselines import BASELINES
from analytics.life.jobs.training import analysed, train_life
from analytics.life.jobs.trend import backtest
from analytics.life.study import LifeStudy, gain
from analytics.life.trend import coverage, error
from analytics.monitoring.jobs.demo import import_scenario
from analytics.simulation import STONY_MOOR, worn
from analytics.store import Workspace

SIMULATED = {
    "simulated": STONY_MOOR,
    "unrelated": worn(replace(STONY_MOOR, name="unrelated"), precursors=False),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("farm")
    parser.add_argument("studies", nargs="*", default=["forenet-2d", "forenet-3d"])
    parser.add_argument("--workspace", help="default: a temporary one")
    parser.add_argument("--each", action="store_true", help="also list each held-out failure")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        workspace, farm = Workspace(options.workspace or scratch), options.farm
        if scenario := SIMULATED.get(farm):
            farm = scenario.name
            if workspace.find(farm) is None:
                import_scenario(workspace, scenario)
        report_trend(workspace, farm)
        row(
            "Model",
            "Error",
            "Constant",
            "Age",
            "Gain",
            "Gain, later",
            "Mean abs. D_k",
            "Coverage",
            "Coverage, dated",
            "False warnings",
            "Verdict",
            "CPU s",
            "Wall s",
            "Peak MB",
        )
        studies = [measure(workspace, farm, each) for each in options.studies]
        if options.each:
            report_failures(studies)


def measure(workspace: Workspace, farm: str, request: str) -> LifeStudy:
    network, *pairs = request.split(",")
    settings = dict(pair.split("=", 1) for pair in pairs)
    as_published = settings.pop("as_published", "false") == "true"
    cpu, wall = time.process_time(), time.monotonic()
    study = train_life(workspace, farm, network, as_published=as_published, settings=settings)
    cpu, wall = time.process_time() - cpu, time.monotonic() - wall
    score = study.score
    row(
        study.settings.title,
        *(f"{each.mae:.1f}" for each in (score, *(study.scores[name] for name in BASELINES))),
        f"{study.gain:.0%}",
        f"{gain(*(errors.loc[study.later] for errors in study.errors())):.0%}",
        f"{score.mean_dk:.1f}",
        f"{score.coverage:.0%}",
        f"{score.dated_coverage:.0%}",
        f"{score.false_warnings} of {score.healthy_days}",
        study.verdict,
        f"{cpu:.0f}",
        f"{wall:.0f}",
        peak_megabytes(),
    )
    return study


def report_trend(workspace: Workspace, farm: str) -> None:
    past = backtest(analysed(workspace, farm))
    if not past.foreseen:
        print("Trend: no date before any failure, or no temperature has a limit")
        return
    print(f"Trend: a date before {past.foreseen} of {past.failures} failures;", end=" ")
    for name, said in (("to the limit", past.dated), ("as shown", past.shown)):
        print(f"{name}, {error(said):.1f} days off and coverage {coverage(said):.0%};", end=" ")
    print(f"false warnings in {past.false_warnings} of {past.healthy_weeks} healthy weeks")


def report_failures(studies: list[LifeStudy]) -> None:
    """Each cell is the error, the better baseline's error, and D_k, in days."""
    columns = {
        study.settings.title: {
            f"{run.turbine} {run.end.date()} {run.component}": (
                f"{study.errors()[0][n]:.1f} / {study.errors()[1][n]:.1f} / "
                f"{study.score.failures['dk'][n]:+.1f}"
            )
            for n, run in study.held_out.items()
        }
        for study in studies
    }
    row("Failure", *columns)
    for failure, cells in pd.DataFrame(columns).fillna("").iterrows():
        row(failure, *cells)


def peak_megabytes() -> str:
    if sys.platform != "linux":
        return ""
    import resource

    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f}"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
