"""Calibration: parameters fitted to measurements by one of three methods, and the checks that follow."""

from collections.abc import Sequence
from dataclasses import dataclass

from io_formats.problems import NutsforError
from nutsfor_py.engine.simulation import run
from nutsfor_py.results.observations import Observations, Series, unit_doubts
from nutsfor_py.results.result import Result
from nutsfor_py.site import Site
from nutsfor_py.studies.calibration import calibration_page
from nutsfor_py.studies.calibration.aftermath import FURTHER_YEARS, further_years, ph_shifts
from nutsfor_py.studies.calibration.joint_fit import JointFit
from nutsfor_py.studies.calibration.measured_series import copied_weather, needs_days, part_of, read_series, within
from nutsfor_py.studies.calibration.posterior import Sampling
from nutsfor_py.studies.calibration.scores import Scores
from nutsfor_py.studies.calibration.staged_fit import StagedFit
from nutsfor_py.studies.calibration.stages import ORDER, Stage, TrialJob
from nutsfor_py.studies.calibration.trials import JointJob
from nutsfor_py.studies.execution.jobs import in_study_words, new_warnings
from nutsfor_py.studies.execution.runner import Runner
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.file.forcing import run_years
from nutsfor_py.studies.findings import Findings

FITTED_SITE = "fitted site"
_KEYS = ("observations", "layers", "skip_repeated", "withhold", "method", "runs")
_OF_METHOD = {"joint": ("fit", "observed"), "bayesian": ("fit", "observed", "draws"), "staged": ("passes",)}


@dataclass(frozen=True)
class Calibration:
    method: StagedFit | JointFit
    periods: Sequence[tuple[Series, Series]]  # each series' measurements that may be fitted to, and those withheld
    notes: Sequence[str]
    kind = "calibration"

    @classmethod
    def read(cls, entry: Entry, site: Site, conserve: bool, seed: int) -> "Calibration":
        name = _read_method(entry)
        series, notes = read_series(entry, site)
        withheld = entry["withhold"].years(run_years(site)) if entry["withhold"].given else range(0)
        if withheld and not any(within(one, withheld).any() for one in series):
            raise entry["withhold"].refusal("There is no measurement in these years.", "Withhold years that have some.")
        periods = [(part_of(one, ~within(one, withheld)), part_of(one, within(one, withheld))) for one in series]
        stages: list[Stage] = []
        for stage in ORDER:
            if entry[stage].given:
                earlier = [factor for one in stages for factor in one.factors]
                stages.append(Stage.read(stage, entry[stage], site, [fitted for fitted, _ in periods], earlier))
        notes += copied_weather(site, series, withheld)
        if name == "staged":
            return cls(StagedFit.read(entry, stages, site, conserve, seed), periods, notes)
        sampling = Sampling.read(entry, seed) if name == "bayesian" else None
        return cls(JointFit.read(entry, stages, periods, site, conserve, sampling), periods, notes)

    @property
    def job(self) -> TrialJob | JointJob:
        return self.method.job

    @property
    def rules(self) -> set[str]:
        return {self.job.site.rules}

    def carry_out(self, runner: Runner) -> Findings:
        fit, of_runs = self.method.carry_out(runner), list[str]()
        sites = {"given": self.job.site, "fitted": fit.site}
        before, after = (self._result(site, f"The {which} site", of_runs) for which, site in sites.items())
        of_runs += [f"The fitted site: {said}" for said in new_warnings((after or fit.site).warnings, self.job.site)]
        units = (
            unit_doubts(Observations(tuple(one for one, _ in self.periods if len(one.values))), before)
            if before
            else []
        )
        longer = {}
        for which, site in sites.items():
            further = site.changed(end_year=site.end_year + FURTHER_YEARS, repeat_forcing=True)
            if result := self._result(further, f"{FURTHER_YEARS} more years of the {which} site", of_runs):
                longer[which] = site, result
        drift, steep = further_years(longer)
        scores = Scores(self.periods, fit.stages, before, after)
        verdict, doubts = scores.verdict()
        shifts = ph_shifts(before, after) if before and after else ()
        warnings = [*units, *shifts, *doubts, *fit.warnings, *self.notes, *of_runs, *steep]
        tables = {**fit.tables, **scores.tables(), "ten_more_years.csv": drift}
        sections, summary = calibration_page.sections(tables, scores)
        conclusions = [*verdict, *fit.conclusions]
        return Findings(tables, sections, summary, warnings, {FITTED_SITE: fit.site}, conclusions, fit.documents)

    def _result(self, site: Site, which: str, notes: list[str]) -> Result | None:
        try:
            return run(site, conserve=self.job.conserve, daily=needs_days([one for one, _ in self.periods]))
        except NutsforError as error:
            notes.append(f"{which}: {in_study_words(error)}")
            return None


def _read_method(entry: Entry) -> str:
    own_keys = dict.fromkeys(key for keys in _OF_METHOD.values() for key in keys)
    entry.only(*_KEYS, *own_keys, *ORDER)
    has_stages = any(entry[stage].given for stage in ORDER)
    name = entry["method"].choice(_OF_METHOD, "staged" if has_stages else "joint")
    if name == "staged" and not has_stages:
        raise entry.refusal("There is no stage.", f"Add [calibration.STAGE], with one of: {', '.join(ORDER)}.")
    for key in own_keys:
        if entry[key].given and key not in _OF_METHOD[name]:
            methods = " or ".join(f'"{method}"' for method, keys in _OF_METHOD.items() if key in keys)
            raise entry[key].refusal(f"The {name} method does not use it.", f"Leave it out, or set method = {methods}.")
    return name
