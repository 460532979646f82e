"""Physical constants, exact in the SI since 2019."""

from math import log

BOLTZMANN = 1.380649e-23
AVOGADRO = 6.02214076e23
R = BOLTZMANN * AVOGADRO
LN10 = log(10)
