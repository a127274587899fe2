"""Which temperature `ann-ocsvm` watches by default."""

from itertools import permutations

import pytest

from analytics.detectors.ann_ocsvm.normal_operation import choose_targets
from analytics.farm import Role, Signal
from analytics.importing.jobs.adding import import_files
from analytics.store.records.description import load_farm
from tests.analytics.life.toy import farm_of


@pytest.mark.parametrize(
    "names",
    [
        ("Gear oil temperature", "Gear oil inlet temperature", "Gearbox bearing temperature"),
        ("GearOilSumpTemp", "GearOilTemp", "GearOilCoolerTemp"),
        ("Getriebe Öl Temperatur", "Getriebe Öl Eintritt Temperatur", "Getriebe Lager"),
        ("Gear oil outlet", "Gear oil inlet", "Gearbox pump coil"),
    ],
)
def test_the_oil_itself_is_chosen_in_any_order_of_columns(names):
    for order in permutations(names):
        signals = tuple(Signal(name, Role.TEMPERATURE, "gearbox") for name in order)
        assert choose_targets(farm_of({}, signals=signals), "")[0].name == names[0]


def test_on_kelmarsh_it_is_not_the_inlet(workspace, real_data):
    import_files(workspace, "k", [real_data / "kelmarsh" / "Turbine_Data_Kelmarsh_1.csv"])
    (target,) = choose_targets(load_farm(workspace.farm("k")), "")
    assert target.name == "Gear oil temperature (°C)"
