"""`Setter`: a site with factors at given values, made quickly enough for a hundred thousand trials."""

from collections.abc import Sequence

import numpy as np

from io_formats.nut.fields import Array
from nutsfor_py.site import Site
from nutsfor_py.site.names import parameter_of
from nutsfor_py.studies.file.changes import OPERATIONS, changed_by_year
from nutsfor_py.studies.file.factors import Factor
from nutsfor_py.studies.file.forcing import selection_of, written_out

Values = tuple[float | None, ...]  # one for each factor; None leaves its parameters alone


class Setter:
    """It does what `changes_of(...).applied` does, but looks the names up only once."""

    def __init__(self, site: Site, factors: Sequence[Factor]) -> None:
        edits = ({factor.operation: dict.fromkeys(factor.parameters, 1.0)} for factor in factors)
        self.site = written_out(site, [name for edit in edits for name in changed_by_year(edit, site)])
        self._steps = [
            (place, operation, parameter_of(name).name, selection_of(self.site, name))
            for operation in OPERATIONS
            for place, factor in enumerate(factors)
            if factor.operation == operation
            for name in factor.parameters
        ]

    def __call__(self, values: Values, end_year: int | None = None) -> Site:
        arrays: dict[str, Array] = {}
        for place, operation, name, cells in self._steps:
            if (value := values[place]) is None:
                continue
            if name not in arrays:
                arrays[name] = np.array(self.site[name])
            old = arrays[name][cells]
            arrays[name][cells] = value if operation == "set" else old * value if operation == "scale" else old + value
        return self.site._with_arrays(arrays, end_year=end_year or self.site.end_year)
