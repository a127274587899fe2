"""What can be wrong with a turbine. Problems come in families, each with one active model."""

from enum import StrEnum


class Family(StrEnum):
    HEAT = "heat"
    CONDITION = "condition"
    SENSORS = "sensors"
    PRODUCTION = "production"
    ANOMALY = "anomaly"
    DATA = "data"  # has no model


class Problem(StrEnum):
    HEAT = "heat"
    LIMIT = "limit"
    TRIPS = "trips"
    SENSOR = "sensor"
    STANDSTILL = "standstill"
    STOPS = "stops"
    DERATING = "derating"
    UNDERPERFORMANCE = "underperformance"
    ANEMOMETER = "anemometer"
    PITCH = "pitch"
    YAW = "yaw"
    SPEED = "speed"
    IMBALANCE = "imbalance"
    PRESSURE = "pressure"
    VIBRATION = "vibration"
    ANOMALY = "anomaly"
    SILENT_TURBINE = "silent_turbine"
    SILENT_FARM = "silent_farm"
    SILENT_SENSORS = "silent_sensors"

    @property
    def family(self) -> Family:
        return _FAMILIES.get(self, Family.PRODUCTION)


_FAMILIES = {
    Problem.HEAT: Family.HEAT,
    Problem.LIMIT: Family.CONDITION,
    Problem.TRIPS: Family.CONDITION,
    Problem.SENSOR: Family.SENSORS,
    Problem.ANOMALY: Family.ANOMALY,
    Problem.SILENT_TURBINE: Family.DATA,
    Problem.SILENT_FARM: Family.DATA,
    Problem.SILENT_SENSORS: Family.DATA,
}
