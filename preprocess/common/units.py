"""Unit conversions. The model works in MW, GWh and millions of the study's currency."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Integers = NDArray[np.int64]

HOURS_PER_DAY = 24
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], dtype=float)
MONTH_HOURS = MONTH_DAYS * HOURS_PER_DAY
YEAR_HOURS = 8760.0

KW_PER_MW = 1e3
MWH_PER_GWH = 1e3
MILLION = 1e6
TONNES_PER_MT = 1e6
GCAL_MWH_PER_KCAL_KWH = 1e-3
GCAL_PER_GJ = 1 / 4.1868
GCAL_PER_MMBTU = 1.05505585262 * GCAL_PER_GJ
GCAL_PER_MWH = 3.6 * GCAL_PER_GJ
MILLION_MW_PER_UNIT_KW = KW_PER_MW / MILLION  # a cost per kW, as millions per MW

SECONDS_PER_HOUR = 3600.0
M3_PER_HM3 = 1e6
M3_PER_CUBIC_FOOT = 0.028316846592
M3_PER_ACRE_FOOT = 43_560 * M3_PER_CUBIC_FOOT
HM3_PER_MM_KM2 = 1e-3
MW_PER_M3S_M = 9.81e-3  # of one m3/s falling one metre, before losses
