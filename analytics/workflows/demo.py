"""The simulated farms that a new user sees first."""

from analytics.farm import Turbine
from analytics.progress import Progress, silent, stage
from analytics.simulation import DEMO_FARMS, Scenario, events, signals, simulate
from analytics.workflows.analysis import analyze
from analytics.workflows.importing import import_frames
from analytics.workflows.life_trend import hindsight
from analytics.workflows.results import current_fits
from analytics.workspace import Workspace
from analytics.workspace.description import load_farm


def make_demo(workspace: Workspace, progress: Progress = silent) -> list[str]:
    """Make and analyse whichever demo farms are absent, and return their names."""
    made = []
    for done, scenario in enumerate(DEMO_FARMS):
        part = stage(progress, done / len(DEMO_FARMS), (done + 1) / len(DEMO_FARMS))
        if workspace.find(scenario.name) is None:
            part(0, f"Simulating {scenario.name}")
            import_scenario(workspace, scenario)
        store = workspace.farm(scenario.name)
        if load_farm(store).simulated and not current_fits(store):
            results = analyze(workspace, scenario.name, progress=stage(part, 0.2, 1))
            hindsight(results)  # stored, so that the Remaining life page opens at once
            made.append(scenario.name)
    return made


def import_scenario(workspace: Workspace, scenario: Scenario) -> None:
    import_frames(
        workspace,
        scenario.name,
        simulate(scenario),
        signals=signals(scenario.make),
        turbines=[Turbine(name, scenario.make.name) for name in scenario.turbine_names],
        events=events(scenario),
        timezone=scenario.timezone,
        simulated=True,
    )
