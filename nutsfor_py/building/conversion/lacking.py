"""The processes of ReSAM that NutsFor lacks, and how large each is in one set."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nutsfor_py.models.resam import records, stand
from nutsfor_py.models.resam.run import Trace
from nutsfor_py.soil.ions import AL, CA, M2_PER_HA, NA, NH4, NITROGEN, NO3, SO4


class Lack(NamedTuple):
    process: str
    instead: str  # what the converted site does
    size: str  # in ReSAM's run of the set


def _mean(flux: np.ndarray) -> str:
    """From [year, ...] in mol_c/m²."""
    return f"{round(M2_PER_HA * flux.sum() / len(flux))} molc/ha/a"


def _most_used(pools: np.ndarray) -> str:
    used = np.divide(pools[0] - pools[-1], pools[0], out=np.zeros_like(pools[0]), where=pools[0] > 0)
    return f"{max(used.max(), 0.0):.1%}"


def lacking_processes(trace: Trace, revised: bool) -> Iterator[Lack]:
    flux, states, parameters = trace.records.fluxes, trace.states, trace.parameters
    deposited = _mean(trace.stand.deposition[:, [NH4, NO3]])
    yield Lack(
        "Denitrification",
        "The litter releases that much less N over the run, so the N stays in the soil and is not lost to the air.",
        f"{_mean(-flux[:, :, records.DENITRIFICATION, NO3])}, beside {deposited} of N deposition.",
    )
    yield Lack(
        "Root turnover",
        "Roots neither die nor take up what they would need to regrow, and the dead roots do not decay. What "
        "they gain over the run, the litter withholds.",
        f"{_mean(trace.records.tree[:, records.ROOT_DECAY, NITROGEN])} of N in root decay.",
    )
    yield Lack(
        "Elovich kinetics of Al hydroxide",
        "Each layer keeps its mean Al solubility of ReSAM's run, and its hydroxide never runs out.",
        f"{_mean(flux[:, :, records.HYDROXIDE, AL])} of Al dissolves. The layer that loses most of its hydroxide loses"
        f" {_most_used(states.hydroxide)}.",
    )
    yield Lack(
        "Depletion of primary minerals",
        "The minerals keep their area.",
        f"The pool that is used up most loses {_most_used(states.silicates[..., CA : NA + 1])}.",
    )
    yield Lack(
        "Depletion of carbonate" if revised else "Carbonate equilibrium",
        "Calcite, if there is any, releases ReSAM's first-year flux for ever"
        + (", and what the water cannot hold precipitates again." if revised else ", and nothing precipitates."),
        f"{_mean(flux[:, :, records.CARBONATE, CA])} of Ca dissolves.",
    )
    yield Lack(
        "Foliar uptake in place of root uptake",
        "The roots take up all N and S, so throughfall has more of them. The ecosystem's budget is the same.",
        f"{_mean(trace.stand.foliar_uptake[:, [NH4, NO3]])} of N and {_mean(trace.stand.foliar_uptake[:, SO4])} of S.",
    )
    yield Lack(
        "Exudation that the roots replace",
        "The trees take it back from the throughfall at once, so the topsoil has fewer base cations.",
        f"{_mean(trace.records.tree[:, records.EXUDATION])} of Ca, Mg and K.",
    )
    nitrogen = stand.contents(parameters, "leaves")[:, NITROGEN] / stand.MOLC_PER_KG_PER_PERCENT[NITROGEN]
    yield Lack(
        "N contents that follow deposition",
        "The trees have the mean contents of the run in every year.",
        f"Leaves hold {nitrogen[0]:.2f} % in the first year and {nitrogen[-1]:.2f} % in the last.",
    )
    yield Lack(
        "N immobilisation that follows the litter's C/N",
        "The share that is held back is the mean of the run in every year.",
        "None." if np.isnan(parameters.site["CN_mo"]) else f"CN_mo is {parameters.site['CN_mo']:g}.",
    )
    yield Lack(
        "Preference of roots for NH4",
        "Roots take NH4 and NO3 in proportion to what a layer holds, exchangeable NH4 included.",
        f"fp_NH4 is {parameters.site['fp_NH4']:g}.",
    )
    yield Lack(
        "Monthly shares of mineralisation",
        "Litter decays with the month's temperature and throughfall.",
        "None." if parameters.seasons is None else "The set gives them.",
    )
    yield Lack(
        "NuCSAM's daily hydrology",
        "NutsFor's own water balance runs, under the same rain and with NuCSAM's evaporation as its PET.",
        "None."
        if trace.flows.days is None
        else f"Daily weather, with {trace.flows.days.runoff.sum():.0f} mm of runoff in all.",
    )
