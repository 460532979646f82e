import csv
import math

import numpy as np
import pytest

from acquisition import thermocouples
from acquisition.errors import InputError

# From NIST Monograph 175: type, °C, mV.
POINTS = [
    ("B", 1000, 4.834),
    ("E", 500, 37.005),
    ("J", 500, 27.393),
    ("K", 1000, 41.276),
    ("N", 1000, 36.256),
    ("R", 1000, 10.506),
    ("S", 1000, 9.587),
    ("T", 200, 9.288),
]


def check_point(kind, celsius, millivolts):
    kelvin = celsius + 273.15
    volts = thermocouples.emf(kind, kelvin)
    assert volts == pytest.approx(millivolts * 1e-3, abs=0.501e-6)
    assert thermocouples.emfs(kind, np.array([kelvin]))[0] == pytest.approx(volts, abs=1e-9)
    back = [thermocouples.temperature(kind, volts), thermocouples.temperatures(kind, np.array([volts]))[0]]
    if kind == "B" and celsius < 250:
        assert np.isnan(back).all()
        return
    assert back == pytest.approx([kelvin, kelvin], abs=1e-3)
    # The table's own rounded voltage inverts too, even at the ends of the range.
    from_table = thermocouples.temperature(kind, millivolts * 1e-3)
    assert thermocouples.emf(kind, from_table) == pytest.approx(millivolts * 1e-3, abs=0.501e-6)


@pytest.mark.parametrize("point", POINTS)
def test_each_type_follows_nist_and_inverts(point):
    check_point(*point)


def test_every_reference_point_agrees_to_a_microvolt_and_inverts(shared):
    with (shared / "instruments" / "its90_points.csv").open(encoding="utf-8") as file:
        points = list(csv.DictReader(file))
    assert len(points) == 96
    for point in points:
        check_point(point["type"], float(point["temperature_C"]), float(point["emf_mV"]))


def test_the_cold_junction_is_added_as_an_emf():
    # Type S: 9.587 mV at 1000 °C and 0.143 mV at 25 °C. Adding the temperatures would give 1012.6 °C.
    volts = (9.587 - 0.143) * 1e-3
    assert thermocouples.temperature("S", volts, 298.15) == pytest.approx(1273.15, abs=0.1)
    found = thermocouples.temperatures("S", np.array([volts]), np.array([298.15]))
    assert found == pytest.approx([1273.15], abs=0.1)


def test_a_voltage_outside_the_range_is_no_temperature():
    outside = [0.055, -0.007, math.nan, 9.9e37]
    assert all(math.isnan(thermocouples.temperature("K", volts)) for volts in outside)
    assert np.isnan(thermocouples.temperatures("K", np.array(outside))).all()


def test_a_type_is_read_as_people_type_it():
    assert [thermocouples.thermocouple_type(text, "x") for text in ("k", "Type T", "S-type")] == [
        "K",
        "T",
        "S",
    ]
    with pytest.raises(InputError, match="not a thermocouple type"):
        thermocouples.thermocouple_type("C", "x")
