"""From a log of mass and temperature to evaporation rates."""
