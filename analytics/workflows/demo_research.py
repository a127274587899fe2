"""The simulated cases that the sampling-rate study and the classifier are shown on."""

from dataclasses import replace

from analytics.farm import Turbine
from analytics.progress import Progress, silent, stage
from analytics.simulation import Scenario, events, signals
from analytics.simulation.blades import GALE_POINT, blade_events, blade_signals, simulate_blades
from analytics.simulation.campaigns import TEST_FIELD, simulate_campaigns
from analytics.workflows.analysis import analyze
from analytics.workflows.importing import import_frames
from analytics.workflows.results import current_fits
from analytics.workspace import Workspace
from analytics.workspace.description import load_farm


def import_campaigns(workspace: Workspace, scenario: Scenario) -> None:
    """The failure is logged where it ends the last campaign."""
    rows = simulate_campaigns(scenario)
    import_frames(
        workspace,
        scenario.name,
        [(scenario.turbine_names[0], rows)],
        signals=signals(scenario.make),
        turbines=_turbines(scenario),
        events=[replace(event, start=rows.index[-1]) for event in events(scenario)],
        simulated=True,
    )


def import_blades(workspace: Workspace, scenario: Scenario) -> None:
    import_frames(
        workspace,
        scenario.name,
        simulate_blades(scenario),
        signals=blade_signals(scenario),
        turbines=_turbines(scenario),
        events=blade_events(scenario),
        simulated=True,
    )


def make_research_demo(workspace: Workspace, progress: Progress = silent) -> list[str]:
    """Make and analyse whichever case is absent, and return their names. No network is trained."""
    made, cases = [], ((TEST_FIELD, import_campaigns), (GALE_POINT, import_blades))
    for done, (scenario, bring_in) in enumerate(cases):
        part = stage(progress, done / len(cases), (done + 1) / len(cases))
        if workspace.find(scenario.name) is None:
            part(0, f"Simulating {scenario.name}")
            bring_in(workspace, scenario)
        store = workspace.farm(scenario.name)
        if load_farm(store).simulated and not current_fits(store):
            analyze(workspace, scenario.name, progress=stage(part, 0.5, 1))
            made.append(scenario.name)
    return made


def _turbines(scenario: Scenario) -> list[Turbine]:
    make = scenario.make
    return [Turbine(name, make.name, make.rated_kw) for name in scenario.turbine_names]
