"""Invented makes of turbine: how they are rated, what they record and under which names."""

from dataclasses import dataclass

from analytics.farm import Angle, Role, Signal


@dataclass(frozen=True)
class SimulatedSignal:
    """Something that a simulated turbine can measure, whatever its make calls it."""

    label: str
    role: Role
    unit: str
    noise: float  # standard deviation of a reading, in its unit
    component: str = ""
    angle: Angle | None = None


def _temperature(label: str, component: str) -> SimulatedSignal:
    return SimulatedSignal(label, Role.TEMPERATURE, "°C", 0.15, component)


CHANNELS = {
    "wind": SimulatedSignal("Wind speed", Role.WIND_SPEED, "m/s", 0.2),
    "direction": SimulatedSignal("Wind direction", Role.ANGLE, "°", 0, angle=Angle.WIND_DIRECTION),
    "heading": SimulatedSignal(
        "Nacelle direction", Role.ANGLE, "°", 0, angle=Angle.NACELLE_DIRECTION
    ),
    "ambient": SimulatedSignal("Ambient temperature", Role.AMBIENT_TEMPERATURE, "°C", 0.1),
    "nacelle": SimulatedSignal("Nacelle temperature", Role.NACELLE_TEMPERATURE, "°C", 0.15),
    "power": SimulatedSignal("Active power", Role.POWER, "kW", 0.5),
    "possible_power": SimulatedSignal("Possible power", Role.POSSIBLE_POWER, "kW", 0),
    "power_limit": SimulatedSignal("Power set point", Role.POWER_LIMIT, "kW", 0),
    "reactive_power": SimulatedSignal("Reactive power", Role.REACTIVE_POWER, "kvar", 2),
    "rotor_speed": SimulatedSignal("Rotor speed", Role.ROTOR_SPEED, "rpm", 0),
    "generator_speed": SimulatedSignal("Generator speed", Role.GENERATOR_SPEED, "rpm", 0),
    "pitch": SimulatedSignal("Pitch angle", Role.PITCH, "°", 0.1),
    "blade_1": SimulatedSignal("Blade A pitch angle", Role.PITCH, "°", 0.1),
    "blade_2": SimulatedSignal("Blade B pitch angle", Role.PITCH, "°", 0.1),
    "blade_3": SimulatedSignal("Blade C pitch angle", Role.PITCH, "°", 0.1),
    "oil_pressure": SimulatedSignal("Gearbox oil pressure", Role.PRESSURE, "bar", 0.1, "gearbox"),
    "tower_vibration": SimulatedSignal("Tower acceleration", Role.VIBRATION, "mm/s²", 6, "tower"),
    "voltage": SimulatedSignal("Grid voltage", Role.VOLTAGE, "V", 0.3),
    "current_1": SimulatedSignal("Current L1", Role.CURRENT, "A", 0),
    "current_2": SimulatedSignal("Current L2", Role.CURRENT, "A", 0),
    "current_3": SimulatedSignal("Current L3", Role.CURRENT, "A", 0),
    "main_bearing": _temperature("Main bearing", "main_bearing"),
    "gearbox_oil": _temperature("Gearbox oil", "gearbox"),
    "high_speed_bearing": _temperature("Gearbox high-speed bearing", "gearbox"),
    "intermediate_bearing": _temperature("Gearbox intermediate bearing", "gearbox"),
    "gearbox_air": _temperature("Gearbox compartment air", "gearbox"),
    "stator_1": _temperature("Generator stator 1", "generator"),
    "stator_2": _temperature("Generator stator 2", "generator"),
    "stator_3": _temperature("Generator stator 3", "generator"),
    "front_bearing": _temperature("Generator front bearing", "generator_bearing"),
    "rear_bearing": _temperature("Generator rear bearing", "generator_bearing"),
    "slip_ring": _temperature("Slip ring", "slip_ring"),
    "igbt": _temperature("Converter IGBT", "converter"),
    "coolant": _temperature("Converter coolant", "converter"),
    "transformer_winding": _temperature("Transformer winding", "transformer"),
    "transformer_oil": _temperature("Transformer oil", "transformer"),
    "hydraulic_oil": _temperature("Hydraulic oil", "hydraulic_group"),
    "hub": _temperature("Hub", "hub"),
    "controller": _temperature("Controller cabinet", "controller"),
}


@dataclass(frozen=True)
class Sensor:
    """One of `CHANNELS`, under a make's own column name."""

    channel: str
    column: str
    warning_limit: float | None = None  # °C
    trip_limit: float | None = None  # °C

    @property
    def signal(self) -> Signal:
        channel = CHANNELS[self.channel]
        return Signal(
            self.column,
            channel.role,
            channel.component,
            channel.unit,
            label=channel.label,
            warning_limit=self.warning_limit,
            trip_limit=self.trip_limit,
            angle=channel.angle,
        )


@dataclass(frozen=True)
class Make:
    name: str
    sensors: tuple[Sensor, ...]
    rated_kw: float = 2000
    rated_wind: float = 12.0  # m/s
    rated_rpm: float = 15.0  # of the rotor
    gear_ratio: float = 110
    warmth: float = 1.0  # scales every part's rise above ambient
    oil_thermostat: float = 50  # °C at which the oil cooler opens
    temperature_decimals: int = 1


def signals(make: Make) -> tuple[Signal, ...]:
    """Describe what each of a make's columns truly is."""
    return tuple(sensor.signal for sensor in make.sensors)


KESTREL = Make(
    "Kestrel K90",
    temperature_decimals=0,
    sensors=(
        Sensor("wind", "wind_speed"),
        Sensor("direction", "wind_dir"),
        Sensor("ambient", "ambient_temp"),
        Sensor("nacelle", "nacelle_temp"),
        Sensor("power", "active_power"),
        Sensor("possible_power", "possible_power"),
        Sensor("reactive_power", "reactive_power"),
        Sensor("rotor_speed", "rotor_rpm"),
        Sensor("generator_speed", "gen_rpm"),
        Sensor("pitch", "pitch_angle"),
        Sensor("current_1", "current_l1"),
        Sensor("current_2", "current_l2"),
        Sensor("current_3", "current_l3"),
        Sensor("main_bearing", "main_brg_temp", 65, 75),
        Sensor("gearbox_oil", "gbx_oil_temp", 72, 80),
        Sensor("high_speed_bearing", "gbx_hs_brg_temp", 85, 95),
        Sensor("intermediate_bearing", "gbx_ims_brg_temp", 80, 90),
        Sensor("gearbox_air", "gbx_air_temp"),
        Sensor("stator_1", "gen_stator1_temp", 140, 155),
        Sensor("stator_2", "gen_stator2_temp", 140, 155),
        Sensor("stator_3", "gen_stator3_temp", 140, 155),
        Sensor("front_bearing", "gen_brg_front_temp", 88, 98),
        Sensor("rear_bearing", "gen_brg_rear_temp", 88, 98),
        Sensor("igbt", "conv_igbt_temp", 85, 95),
        Sensor("coolant", "conv_coolant_temp", 65, 75),
        Sensor("transformer_winding", "trafo_winding_temp", 120, 135),
        Sensor("hydraulic_oil", "hyd_oil_temp", 65, 75),
        Sensor("hub", "hub_temp"),
    ),
)

HALCYON = Make(
    "Halcyon H120",
    rated_kw=3300,
    rated_wind=11.5,
    rated_rpm=13.0,
    gear_ratio=92,
    warmth=0.88,
    oil_thermostat=55,
    sensors=(
        Sensor("wind", "Wind speed (m/s)"),
        Sensor("direction", "Wind direction (°)"),
        Sensor("ambient", "Outdoor temperature (°C)"),
        Sensor("nacelle", "Nacelle temperature (°C)"),
        Sensor("power", "Active power (kW)"),
        Sensor("power_limit", "Power setpoint (kW)"),
        Sensor("reactive_power", "Reactive power (kvar)"),
        Sensor("rotor_speed", "Rotor speed (rpm)"),
        Sensor("generator_speed", "Generator speed (rpm)"),
        Sensor("pitch", "Blade pitch angle (°)"),
        Sensor("voltage", "Grid voltage (V)"),
        Sensor("current_1", "Grid current (A)"),
        Sensor("main_bearing", "Main bearing temperature (°C)", 60, 70),
        Sensor("gearbox_oil", "Gearbox oil temperature (°C)", 75, 85),
        Sensor("high_speed_bearing", "Gearbox bearing temperature (°C)", 90, 100),
        Sensor("stator_1", "Generator winding 1 temperature (°C)", 130, 145),
        Sensor("stator_2", "Generator winding 2 temperature (°C)", 130, 145),
        Sensor("front_bearing", "Generator front bearing temperature (°C)", 90, 100),
        Sensor("rear_bearing", "Generator rear bearing temperature (°C)", 90, 100),
        Sensor("slip_ring", "Slip ring temperature (°C)", 70, 80),
        Sensor("coolant", "Converter coolant temperature (°C)", 60, 70),
        Sensor("transformer_winding", "Transformer winding temperature (°C)", 115, 130),
        Sensor("transformer_oil", "Transformer oil temperature (°C)", 85, 95),
        Sensor("controller", "Controller cabinet temperature (°C)"),
    ),
)

MERLIN = Make(
    "Merlin M80",
    sensors=(
        Sensor("wind", "WindSpeed"),
        Sensor("ambient", "AmbientTemp"),
        Sensor("nacelle", "NacelleTemp"),
        Sensor("power", "ActivePower"),
        Sensor("reactive_power", "ReactivePower"),
        Sensor("rotor_speed", "RotorSpeed"),
        Sensor("pitch", "PitchAngle"),
        Sensor("main_bearing", "MainBearingTemp", 65, 75),
        Sensor("gearbox_oil", "GearOilTemp", 72, 80),
        Sensor("high_speed_bearing", "GearBearingTemp", 85, 95),
        Sensor("stator_1", "StatorTemp", 125, 135),
        Sensor("rear_bearing", "GenBearingTemp", 80, 90),
    ),
)

# Few temperatures, and every signal that shows a fault without heat.
OSPREY = Make(
    "Osprey O110",
    rated_kw=2500,
    rated_wind=11.0,
    rated_rpm=14.0,
    sensors=(
        Sensor("wind", "ws"),
        Sensor("heading", "nacelle_position"),
        Sensor("ambient", "outdoor_temp"),
        Sensor("power", "power"),
        Sensor("rotor_speed", "rotor_speed"),
        Sensor("blade_1", "pitch_a"),
        Sensor("blade_2", "pitch_b"),
        Sensor("blade_3", "pitch_c"),
        Sensor("current_1", "current_u"),
        Sensor("current_2", "current_v"),
        Sensor("current_3", "current_w"),
        Sensor("oil_pressure", "gear_oil_pressure"),
        Sensor("tower_vibration", "tower_acceleration"),
        Sensor("gearbox_oil", "gear_oil_temp", 72, 80),
    ),
)
