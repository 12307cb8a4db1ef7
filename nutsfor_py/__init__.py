"""The NutsFor model of nutrient cycling in forest ecosystems. The names listed here are the whole public API."""

from importlib import import_module
from typing import Any

__version__ = "0.2.0"

# Loaded on first use, so that importing the package costs nothing.
_HOMES = {
    "InputError": "io_formats.problems",
    "NutsforError": "io_formats.problems",
    "Problem": "io_formats.problems",
    "Site": "nutsfor_py.site",
    "load": "nutsfor_py.site",
    "check": "nutsfor_py.site",
    "Result": "nutsfor_py.results",
    "read_output": "nutsfor_py.results",
    "run": "nutsfor_py.engine.simulation",
    "Study": "nutsfor_py.studies.study",
    "load_study": "nutsfor_py.studies.study",
    "new_site": "nutsfor_py.building.field.new_site",
    "write_new_site": "nutsfor_py.report.origins_page",
    "write_field_template": "nutsfor_py.building.field.template",
    "convert": "nutsfor_py.building.conversion.converting",
    "run_resam": "nutsfor_py.models.resam.resam_frames",
    "run_nucsam": "nutsfor_py.models.nucsam.nucsam_run",
    "run_forest_floor": "nutsfor_py.models.forest_floor.floor_run",
    "run_acidic": "nutsfor_py.models.acidic.acidic_run",
    "compare": "nutsfor_py.checks.differences",
    "verify": "nutsfor_py.checks.differences",
    "write_report": "nutsfor_py.report.run_report",
    "figure": "nutsfor_py.report.run_report",
    "read_observations": "nutsfor_py.results.observations",
    "export": "nutsfor_py.results.export",
    "critical_loads": "nutsfor_py.risk.critical_loads.assessment",
    "stress": "nutsfor_py.risk.stress.indices",
    "run_smart": "nutsfor_py.risk.smart.run",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
