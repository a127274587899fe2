"""What to check first when data stops arriving."""

TURBINE_CHECKS = (
    "Whether the turbine has power, and the SCADA system reaches it",
    "Whether the export still includes it, under the same name",
    "Files that were set aside",
)
SENSOR_CHECKS = (
    "Whether the export still has these columns, under the same names",
    "The sensors' wiring and input card",
    "If one is gone for good, give it the role Ignored on the Data page",
)
FARM_CHECKS = (
    "Whether the export runs, and writes to the drop folder",
    "Whether `windwatch monitor` runs",
    "Files that were set aside",
)
