"""What to check first on a hot component, the quickest first. The maker's manual comes before."""

BY_COMPONENT = {
    "main_bearing": (
        "Grease level, and that the automatic lubricator runs",
        "A grease sample, for metal and water",
        "Seals, noise and vibration",
    ),
    "gearbox": (
        "Oil level, and the pressure drop over the filter",
        "The oil cooler, its fan and the thermostatic valve",
        "An oil sample, and vibration of the high-speed stage",
    ),
    "generator": (
        "Cooling fans, air filters and coolant level",
        "Balance of the phase currents",
        "Insulation resistance of the windings",
    ),
    "generator_bearing": (
        "Grease: too little and too much both make heat",
        "Shaft alignment and vibration",
        "Earthing brushes, against currents through the bearing",
    ),
    "slip_ring": (
        "Brush length and spring pressure",
        "Carbon dust, and the compartment's fan and filter",
        "The rings' surface, for marks of arcing",
    ),
    "converter": (
        "Coolant level, pressure and pump",
        "Fans, filters and the heat exchanger",
        "Power connections, with a thermal camera",
    ),
    "transformer": (
        "Fans and air inlets, or the oil level",
        "Balance of the phases' temperatures and currents",
        "Connections, with a thermal camera",
    ),
    "hydraulic_group": (
        "Oil level and leaks",
        "How often the pump runs, and the accumulators' pre-charge",
        "The cooler and the relief valve",
    ),
    "pitch_system": (
        "Whether one blade's drive is hotter than the others",
        "The motor's fan and brake",
        "Lubrication of the blade bearing",
    ),
    "hub": ("The hub cabinet's fan and filter", "Whether its heater is stuck on"),
    "yaw_system": ("Whether the brakes drag", "Lubrication, and how often it yaws"),
    "controller": ("The cabinet's fan and filter", "Whether its heater is stuck on"),
    "switchgear": ("Connections, with a thermal camera", "The cabinet's ventilation"),
}
ANY_PART = ("The sensor, against a hand-held thermometer", "The part's cooling and lubrication")
