"""`Fit`: what any method of calibration hands back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from nutsfor_py.site import Site
from nutsfor_py.studies.file.factors import Factor
from nutsfor_py.studies.findings import Row, Table

PARAMETER_COLUMNS = ("stage", "name", "parameters", "operation", "unit", "lower", "upper", "before", "after")


@dataclass(frozen=True)
class Fit:
    site: Site
    stages: Mapping[str, Sequence[str]]  # the names of the series that each was fitted to
    tables: Mapping[str, Table]  # parameters.csv, and any of the method's own
    warnings: Sequence[str]
    conclusions: Sequence[str] = ()
    documents: Mapping[str, object] = field(default_factory=dict)


def parameter_row(stage: str, factor: Factor, value: float | None) -> Row:
    what = stage, factor.name, " ".join(factor.parameters), factor.operation, factor.unit
    return *what, factor.low, factor.high, factor.start, value
