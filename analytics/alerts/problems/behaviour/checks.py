"""What to check for each problem, the quickest first."""

from analytics.problems import Problem

CHECKS = {
    Problem.STANDSTILL: (
        "The status log: why it stopped, and whether it waits for a reset",
        "Whether service is at work on it, or waits for a part",
        "Its breaker and its connection to the grid",
    ),
    Problem.STOPS: (
        "The status log: the message that comes with most of the stops",
        "Whether the stops share a time of day, a wind direction or a load",
        "The sensor or contact that the message names",
    ),
    Problem.DERATING: (
        "The power set point, and any noise or service mode that was left on",
        "The status log, for a derating by temperature or vibration",
        "The cooling of the generator, gearbox and converter",
    ),
    Problem.UNDERPERFORMANCE: (
        "Whether the pitch, speed or heading changed at the same time",
        "Changes of the controller's software or settings on the day it began",
        "The blades, for ice, dirt or erosion",
        "The wind vane's alignment",
    ),
    Problem.ANEMOMETER: (
        "Whether the anemometer was replaced, or its calibration changed",
        "Its reading against the turbine's second anemometer, if it has one",
        "Its mounting, bearings and heating",
    ),
    Problem.PITCH: (
        "Changes of the pitch settings on the day it began",
        "Each blade's zero mark against its encoder",
        "The pitch drives and bearings, for play or friction",
    ),
    Problem.YAW: (
        "Whether north was calibrated again, or the yaw encoder replaced",
        "The wind vane's alignment with the nacelle",
        "The nacelle's true heading, with a compass",
        "The yaw drives and brakes",
    ),
    Problem.SPEED: (
        "Changes of the operating mode or torque settings on the day it began",
        "Rotor speed against generator speed, for a faulty encoder or a slipping coupling",
        "The power measurement, against the meter",
    ),
    Problem.IMBALANCE: (
        "The current transformers, against a clamp meter",
        "The cable joints and terminals, with a thermal camera",
        "The converter's modules, and the winding resistance of each phase",
    ),
    Problem.PRESSURE: (
        "The oil level, and any leak",
        "The filter's differential pressure",
        "The sensor, against a gauge",
        "The pump, the relief valve and the accumulators",
    ),
    Problem.VIBRATION: (
        "The condition monitoring system's spectra, if there is one",
        "The sensor's mounting and cable",
        "The blades, for ice or unequal pitch",
        "The drive train's alignment, mounts and bearings",
    ),
}
