"""Running the core year by year, for ReSAM and for NuCSAM."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from io_formats.problems import NutsforError
from nutsfor_py.models.resam import organic, records, start
from nutsfor_py.models.resam.core import advance
from nutsfor_py.models.resam.records import Model, Profile, Record, Seasons, Speciation, Stand, State
from nutsfor_py.models.resam.stand import stand_fluxes
from nutsfor_py.models.resam.water import Hydrology, hydrology, seasons
from nutsfor_py.models.sets.parameter_set import ParameterSet

Progress = Callable[[float], None]  # is told of each year that is done
_HELD_AT_FIRST = ("hydroxide", "carbonate", "silicates", "mineral_phosphate", "dead")


@dataclass(frozen=True)
class Forcing:
    """What drives the core, step by step."""

    flows: Hydrology
    seasons: Seasons
    speciation: Speciation | None = None


Driver = Callable[[ParameterSet], Forcing]


@dataclass(frozen=True)
class Trace:
    """A run in the core's own units. `states` and `records` have time as a first axis; states[0] is the start."""

    parameters: ParameterSet
    profile: Profile
    stand: Stand
    flows: Hydrology
    states: State
    records: Record
    speciation: Speciation | None = None

    @property
    def drainage(self) -> np.ndarray:
        """[year, layer] in m, less any water that rose."""
        return self.flows.yearly(self.flows.water.drainage)

    @property
    def concentrations(self) -> np.ndarray:
        """[year, layer, ion] in mol_c/m³, weighted by drainage; by time in a year in which the layer does not drain."""
        down = self.flows.yearly(np.maximum(self.flows.water.drainage, 0.0))[..., None]
        return np.divide(self.records.drained, down, out=self.records.mean_solution.copy(), where=down > 0)

    def state(self, index: int) -> State:
        return State(*(series[index] for series in self.states))


def resam_forcing(parameters: ParameterSet) -> Forcing:
    flows = hydrology(parameters)
    return Forcing(flows, seasons(parameters, flows.water.year, flows.water.duration))


def simulate(parameters: ParameterSet, driver: Driver = resam_forcing, progress: Progress | None = None) -> Trace:
    before = _initialise(parameters, driver, progress)
    return _run(parameters, driver(parameters), before, progress)


def starting_state(parameters: ParameterSet) -> State:
    """The soil at the start of the set's first year, which is after any initialisation period."""
    return _initialise(parameters, resam_forcing, None) or start.first_state(
        parameters, start.build_profile(parameters), stand_fluxes(parameters), hydrology(parameters)
    )


def _initialise(parameters: ParameterSet, driver: Driver, progress: Progress | None) -> State | None:
    """Run the years before the first, in which only the solution, the exchanger and the sorbed anions change."""
    if not parameters.site["init_years"]:
        return None
    earlier = parameters.initialisation()
    return _run(earlier, driver(earlier), None, progress, _HELD_AT_FIRST).state(-1)


def _run(
    parameters: ParameterSet,
    forcing: Forcing,
    state: State | None,
    progress: Progress | None,
    held: tuple[str, ...] = (),
) -> Trace:
    flows, profile, stand = forcing.flows, start.build_profile(parameters), stand_fluxes(parameters)
    decay, chains = organic.build_decay(parameters), organic.build_chains(parameters)
    model = Model(flows.water, forcing.seasons, profile, stand, decay, chains)
    state = state or start.first_state(parameters, profile, stand, flows)

    years, (layers, solutes), nutrients = parameters.years.size, state.solution.shape, len(parameters.nutrients)
    states = State(*(np.repeat(pool[None], years + 1, axis=0) for pool in state))
    sums = Record(
        fluxes=np.zeros((years, layers, len(records.PROCESSES), solutes)),
        tree=np.zeros((years, len(records.TREE_FLUXES), nutrients)),
        mean_solution=np.zeros((years, layers, solutes)),
        drained=np.zeros((years, layers, solutes)),
        runoff=np.zeros((years, solutes)),
    )
    owed, steps = np.zeros(nutrients), flows.year_starts.tolist()
    for year in range(years):
        record = Record(*(series[year] for series in sums))
        step, layer = advance(steps[year], steps[year + 1], model, state, owed, record, forcing.speciation)
        if step >= 0:
            when = f"in {parameters.years[year]}" if flows.dates is None else f"on {flows.dates[step]}"
            raise NutsforError(
                f"No chemical equilibrium was found in layer {parameters.layer_names[layer]} {when}. "
                "Check that layer's exchange constants and water content."
            )
        for name in held:
            getattr(state, name)[...] = getattr(states, name)[0]
        for series, pool in zip(states, state, strict=True):
            series[year + 1] = pool
        if progress:
            progress(1)
    return Trace(parameters, profile, stand, flows, states, sums, forcing.speciation)
