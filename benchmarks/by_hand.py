"""The baseline: what a user would write for a long log, knowing where its ten holds are."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

path = Path(sys.argv[1])
if path.is_dir():
    balance, thermocouple = pd.read_csv(path / "balance.csv"), pd.read_csv(path / "thermocouple.csv")
else:
    balance = thermocouple = pd.read_csv(path)
span = balance.time_s.iloc[-1] / 10
rates, temperatures = [], []
for hold in range(10):
    start, end = span * (hold + 0.1), span * (hold + 1)
    window = balance[balance.time_s.between(start, end)]
    rates.append(-np.polyfit(window.time_s, window.mass_g, 1)[0])
    temperatures.append(thermocouple.temperature_C[thermocouple.time_s.between(start, end)].mean() + 273.15)
kelvin = np.array(temperatures)
print(-np.polyfit(1 / kelvin, np.log10(rates * np.sqrt(kelvin)), 1)[0])
