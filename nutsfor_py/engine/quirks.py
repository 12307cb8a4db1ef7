"""The original's oddities, each under one name. docs/fidelity.md gives the evidence and the effect of each."""

from typing import NamedTuple


class Quirks(NamedTuple):
    """The faults that create or lose mass, drive a pool below zero or stop a solver early.

    `conserve` clears them, and the revised rules have none.
    """

    # A month starts with last month's closing concentrations in the water of its own first evening.
    resets_solution_volume: bool = True
    # The anion search stops within 0.1 %, then takes one more step with the solution but not with the sorbed amount.
    stops_adsorption_early: bool = True
    # pH is cut to a multiple of 1/512, towards 7.
    rounds_ph: bool = True
    # The N that litter takes from the water reaches the microbes in the first month only, and vanishes after that.
    loses_litter_nitrogen: bool = True
    # When roots ask the microbes for more N than they hold, the microbes lose all of it and the trees get none.
    # What they did give counts twice against the demand that passes to the next layer.
    loses_microbial_nitrogen: bool = True
    # In a month without throughfall, the deposition vanishes.
    loses_dry_month_deposition: bool = True
    # The run's last month is printed without the concentration by evapotranspiration that all others have.
    skips_last_evaporation: bool = True

    # The 2020 trees.
    # Nutrients allotted to growth leave the reserve even when another nutrient limits the growth.
    wastes_allocation: bool = True
    # Foliar losses are drawn from the reserve after growth has emptied it, so the reserve and growth can be negative.
    # In both builds, the first month's foliar loss is not taken back.
    overdraws_reserve: bool = True
    # Litter falls at last month's concentration, but is taken from the foliage at this month's.
    sheds_stale_foliage: bool = True

    # The 2021 trees and litter.
    # A reserve that foliar losses would take below zero is set to zero.
    forgives_reserve_debt: bool = True
    # Foliage above the growth table's maximum returns to the reserve at the target concentration, not at its own.
    ungrows_at_target: bool = True
    # Of a nutrient that decays in the litter, only the share that the release factor names goes on. The rest vanishes.
    loses_litter_nutrients: bool = True


ORIGINAL = Quirks()
CONSERVING = Quirks(*[False] * len(Quirks._fields))

# The rest keep mass whole. They are part of the model that sites were calibrated with, so `conserve` keeps them.

# CO2 pressure (atm) in the charge balance: 10^-pCO2 times this in the soil, and a constant above it. Both are far
# below the air's 4e-4, so bicarbonate hardly buffers, and a small excess of cations sends the pH above 9.
# The revised rules use neither.
SOIL_CO2_SCALE = 1e-3
SURFACE_CO2 = 1e-6
THROUGHFALL_TEMPERATURE = 15.0  # °C, all year
LITTER_FLOW_TEMPERATURE_LAYER = 4  # the litter's water is at the temperature of this soil layer

# The 2021 trees shed almost nothing while their foliage makes less than this share of its growth.
LEAST_FACTOR_FOR_LITTERFALL = 0.01

# Where weathering's organic acid belongs, the original has the dissolved phosphate, counted with this charge.
WEATHERING_PHOSPHATE_CHARGE = 3.0
# Weathering gives Ca and Mg at half of a mineral's formula: an amount in mol is divided by the charge again.
DIVALENT_WEATHERING_SHARE = 0.5
# The rate constants are in kmol, but are used as mol. The wetness factor is given the moisture in per cent, where
# its formula expects a fraction, and so is about 2.3 whatever the moisture.
WEATHERING_MICROMOL_PER_UNIT = 1e6
WEATHERING_MOISTURE_SCALE = 100.0

# Wrong molar masses (g/mol), each in one table only.
LITTER_STOCK_N_MASS = 14.0674
CYCLE_S_MASS = 32.095
BUDGET_SI_MASS = 28.0588
BUDGET_P_MASS = 30.0973
# Adsorbed Cl is weighed with its molar mass times the size of the organic acid.
