"""What `behaviour` learns, and what it can watch on a farm."""

from dataclasses import dataclass

from analytics.base import Frozen
from analytics.detectors.behaviour.relations import Relation, relations
from analytics.detectors.behaviour.targets import target
from analytics.detectors.contract import Model
from analytics.detectors.targets import Target
from analytics.errors import WindwatchError
from analytics.farm import Angle, Farm, Role
from analytics.operation.curves import Curve
from analytics.operation.states import NormalCurves
from analytics.problems import Problem


class TurbineModel(Frozen):
    usual: NormalCurves
    curves: dict[str, Curve]  # by target


class BehaviourModel(Model):
    turbines: dict[str, TurbineModel]


@dataclass(frozen=True)
class Watched:
    counted: tuple[Target, ...]  # standstill, stops and derating
    power: Target
    wind: Target
    heading: Target | None
    relations: tuple[Relation, ...]

    @classmethod
    def of(cls, farm: Farm, model: BehaviourModel | None = None) -> "Watched":
        """With a model, less the relations that no turbine could learn."""
        power, wind = farm.main(Role.POWER), farm.main(Role.WIND_SPEED)
        if not (power and wind):
            raise WindwatchError(
                f"{farm.name} has no signal known to be {'wind speed' if power else 'power'}. "
                "Give its role on the Data page."
            )
        heading = farm.main_angle(Angle.NACELLE_DIRECTION) or farm.main_angle(Angle.WIND_DIRECTION)
        learned = model and {key for each in model.turbines.values() for key in each.curves}
        return cls(
            tuple(
                target(problem, problem.capitalize(), power, key=problem)
                for problem in (Problem.STANDSTILL, Problem.STOPS, Problem.DERATING)
            ),
            target(Problem.UNDERPERFORMANCE, "Power", power, wind, key="power curve"),
            target(Problem.ANEMOMETER, "Wind reading", wind, power),
            target(Problem.YAW, heading.title, heading) if heading else None,
            tuple(r for r in relations(farm) if learned is None or r.target.key in learned),
        )

    @property
    def targets(self) -> list[Target]:
        heading = [self.heading] if self.heading else []
        return [self.power, self.wind, *(r.target for r in self.relations), *heading, *self.counted]

    @property
    def columns(self) -> list[str]:
        twins = (name for each in self.relations for name in each.twins)
        return [*(name for each in self.targets for name in each.sources), *twins]
