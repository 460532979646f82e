"""From readings to results: rates, pressures, fits, estimates and checks."""
