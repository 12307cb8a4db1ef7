"""Running ReSAM, year by year."""

from dataclasses import dataclass

import numpy as np

from io_formats.problems import NutsforError
from nutsfor_py.models.resam import records, start
from nutsfor_py.models.resam.core import advance
from nutsfor_py.models.resam.records import Profile, Record, Stand, State
from nutsfor_py.models.resam.stand import stand_fluxes
from nutsfor_py.models.resam.water import Hydrology, hydrology, seasons
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.soil.ions import N_IONS, N_NUTRIENTS


@dataclass(frozen=True)
class Trace:
    """A run in the core's own units. `states` and `records` have time as a first axis; states[0] is the start."""

    parameters: ParameterSet
    profile: Profile
    stand: Stand
    flows: Hydrology
    states: State
    records: Record

    @property
    def drainage(self) -> np.ndarray:
        """[year, layer] in m."""
        return self.flows.yearly(self.flows.water.drainage)

    @property
    def concentrations(self) -> np.ndarray:
        """[year, layer, ion] in mol_c/m³, weighted by drainage; by time in a year in which the layer does not drain."""
        drainage = self.drainage[..., None]
        leached = 0.0 - self.records.fluxes[:, :, records.LEACHING]
        return np.divide(leached, drainage, out=self.records.mean_solution.copy(), where=drainage > 0)

    def state(self, index: int) -> State:
        return State(*(series[index] for series in self.states))


def simulate(parameters: ParameterSet) -> Trace:
    flows = hydrology(parameters)
    profile, stand, decay = start.build_profile(parameters), stand_fluxes(parameters), start.build_decay(parameters)
    state = start.first_state(parameters, profile, stand, flows)
    shares, steps = seasons(parameters, flows.water), flows.year_starts

    years, layers = parameters.years.size, len(parameters.layer_names)
    states = State(*(np.repeat(pool[None], years + 1, axis=0) for pool in state))
    sums = Record(
        fluxes=np.zeros((years, layers, len(records.PROCESSES), N_IONS)),
        tree=np.zeros((years, len(records.TREE_FLUXES), N_NUTRIENTS)),
        mean_solution=np.zeros((years, layers, N_IONS)),
    )
    owed = np.zeros(N_NUTRIENTS)
    for year in range(years):
        record = Record(*(series[year] for series in sums))
        failed = advance(steps[year], steps[year + 1], flows.water, shares, profile, stand, decay, state, owed, record)
        if failed >= 0:
            raise NutsforError(
                f"ReSAM found no chemical equilibrium in layer {parameters.layer_names[failed]} in "
                f"{parameters.years[year]}. Check that layer's exchange constants and water content."
            )
        for series, pool in zip(states, state, strict=True):
            series[year + 1] = pool
    return Trace(parameters, profile, stand, flows, states, sums)
