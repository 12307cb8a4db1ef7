"""`Study`: a study file, read and checked, and its run into a folder."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from io_formats.nut.fields import MAX_YEARS
from io_formats.nut.folder import input_folder, load_files
from io_formats.problems import NutsforError
from io_formats.text import read_bytes
from io_formats.writing.safe_write import StrPath, new_folder
from nutsfor_py.report.page import write_page
from nutsfor_py.report.parts import Grid, Notes, Section
from nutsfor_py.site import Site, load
from nutsfor_py.studies.calibration.calibration import Calibration
from nutsfor_py.studies.execution import journal, record
from nutsfor_py.studies.execution.cluster import dask_workers
from nutsfor_py.studies.execution.jobs import in_study_words
from nutsfor_py.studies.execution.runner import Progress, Runner, silently
from nutsfor_py.studies.execution.workers import cores, local_workers
from nutsfor_py.studies.file.entries import Entry
from nutsfor_py.studies.findings import Findings, Plan, Table
from nutsfor_py.studies.scenarios.scenarios import Scenarios
from nutsfor_py.studies.sensitivity.sensitivity import Sensitivity

FORMAT = 1
PAGE = "study.html"
FAILURES = "failures.csv"
MAX_BYTES = 2_000_000
MAX_WORKERS = 1024
_KINDS = {"scenario": "scenarios", "grid": "scenarios", "sensitivity": "sensitivity", "calibration": "calibration"}
_KEYS = ("format", "title", "site", "years", "conserve", "seed", "outputs", "base", *_KINDS)
_FAILURES_SHOWN = 20


@dataclass(frozen=True)
class Finished:
    """A study that has run. Its tables and its page are files in `folder`."""

    folder: Path
    runs: int
    failed: int
    warnings: tuple[str, ...]
    _summary: Grid | None = field(default=None, repr=False)  # None if it had finished before


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A study that is ready to run. Make one with `load_study`."""

    title: str
    _site: Site
    _plan: Plan
    _seed: int
    _conserve: bool
    _hashes: Mapping[str, str]
    _inputs: tuple[Path, ...]
    _warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Study {self.title!r}, {self._plan.kind}>"

    def site(self, scenario: str) -> Site:
        """The site of one scenario, with its rotation, trends and additions in its ordinary tables."""
        if not isinstance(self._plan, Scenarios):
            raise NutsforError(f"This is a study of {self._plan.kind}, and has no scenarios.")
        return self._plan.site(scenario)

    def run(
        self,
        out: StrPath,
        *,
        workers: int | None = None,
        scheduler: str | None = None,
        overwrite: bool = False,
        _progress: Progress = silently,
    ) -> Finished:
        """Run the study, or go on with it if it was interrupted in `out`, and write its tables and page there.

        It uses all cores, or as many as `workers`, or the Dask cluster whose `scheduler` has that address.
        `overwrite` lets it replace other results, which stay as they are until it has finished.
        """
        folder = Path(out)
        if workers is not None and scheduler is not None:
            raise NutsforError("A cluster has its own number of workers. Give either workers or a scheduler.")
        if workers is not None and (type(workers) is not int or not 1 <= workers <= MAX_WORKERS):
            raise NutsforError(f"There cannot be {workers!r} workers. Give a whole number from 1 to {MAX_WORKERS}.")
        self._refuse_inputs(folder)
        ours = record.record_of(self._plan.kind, self._seed, self._hashes)
        if earlier := record.finished_already(folder, ours, overwrite=overwrite):
            return Finished(folder, earlier["runs"], earlier["failed"], tuple(earlier["warnings"]))

        job = self._plan.job
        pool = local_workers(job, workers or cores(), self._site) if scheduler is None else dask_workers(job, scheduler)
        with pool as working, journal.opened(folder) as runs:
            if runs.record and not overwrite:
                record.require_same(runs.record, ours, folder, "an interrupted study")
            if runs.record != ours:
                runs.begin(ours)
            return self._write(folder, self._plan.carry_out(Runner(working, runs, _progress)), runs, ours)

    def _refuse_inputs(self, folder: Path) -> None:
        if held := [path for path in self._inputs if path.is_relative_to(folder.resolve())]:
            raise NutsforError(f"{folder} holds an input of the study, {held[0].name}. Write to a folder of its own.")

    def _write(self, folder: Path, findings: Findings, runs: journal.Journal, ours: record.Record) -> Finished:
        count, failed = runs.counts()
        warnings = [*findings.warnings, *self._warnings]
        if failed:
            warnings.insert(0, f"{failed:,} of the {count:,} runs failed. {FAILURES} gives the cause of each.")
        earlier = (record.read_record(folder) or {}).get("files", [])
        with new_folder(folder, overwrite=True, stale=earlier.__contains__) as draft:
            for name, table in {**findings.tables, FAILURES: Table(["run", "cause"], runs.failures())}.items():
                table.write(draft / name)
            for name, site in findings.sites.items():
                site.write(draft / name)
            self._write_page(draft / PAGE, findings, warnings, runs, ours)
            files = sorted(path.relative_to(draft).as_posix() for path in draft.rglob("*") if path.is_file())
            whole = ours | {"runs": count, "failed": failed, "warnings": warnings, "files": files}
            (draft / record.FILE).write_text(json.dumps(whole, indent=2) + "\n", encoding="ascii")
        return Finished(folder, count, failed, tuple(warnings), findings.summary)

    def _write_page(
        self, path: Path, findings: Findings, warnings: list[str], runs: journal.Journal, ours: record.Record
    ) -> None:
        first, *others = findings.sections
        sections = [replace(first, parts=[*first.parts, Notes(warnings)]), *others]
        if failures := list(islice(runs.failures(), _FAILURES_SHOWN)):
            sections.append(Section("Failed runs", [Grid(["Run", "Cause"], failures, "", f"{FAILURES} has all.")]))
        made = [["Seed", str(self._seed)], *map(list, ours["versions"].items())]
        hashes = [[name, digest[:16]] for name, digest in self._hashes.items()]
        parts = [
            Grid(["", "Version or value"], made, "Made with", wide=False),
            Grid(["File", "SHA-256"], hashes, "Inputs", f"{record.FILE} has the whole hashes.", wide=False),
        ]
        site, mode = self._site, "mass conserved" if self._conserve else "as the original program computes"
        subtitle = f"{site.name} · {site.start_year} to {site.end_year} · {runs.counts()[0]:,} runs · {mode}"
        write_page(path, self.title, [*sections, Section("Record", parts)], subtitle=subtitle)


def load_study(path: StrPath) -> Study:
    """Read a study file and all that it names. Raises InputError, before anything runs, if something is wrong."""
    path = Path(path)
    data = read_bytes(path, str(path), max_bytes=MAX_BYTES)
    entry = Entry.of(data, str(path))
    _require_format(entry["format"])
    kind = _kind(entry.only(*_KEYS))
    title, conserve = entry["title"].text(path.stem), entry["conserve"].flag(False)
    seed = entry["seed"].whole(1, 2**31 - 1, 1)
    inputs, site, warnings = _read_site(entry, path.parent)
    contents = {"the study file": data} | {name: file.data for name, file in load_files(inputs, []).items()}
    paths = [path, inputs]
    plan: Plan
    if kind == "calibration":
        paths.append(observed := entry["calibration"]["observations"].path(path.parent))
        plan = Calibration.read(entry["calibration"], observed, site, conserve, seed)
        contents["the observations"] = read_bytes(observed, str(observed))
    elif kind == "sensitivity":
        plan = Sensitivity.read(entry, site, conserve, seed)
    else:
        plan = Scenarios.read(entry, site, conserve)
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}
    return Study(title, site, plan, seed, conserve, hashes, tuple(one.resolve() for one in paths), warnings)


def _require_format(entry: Entry) -> None:
    if not entry.given:
        raise entry.refusal("The file does not say which format it has.", f"Start it with the line: format = {FORMAT}")
    if (number := entry.whole(1, 1000)) > FORMAT:
        raise entry.refusal(f"This is format {number}, and this version reads format {FORMAT}.", "Upgrade nutsfor-py.")


def _kind(entry: Entry) -> str:
    keys = [key for key in _KINDS if entry[key].given]
    kinds = {_KINDS[key] for key in keys}
    if len(kinds) > 1:
        raise entry[keys[-1]].refusal(f"The file has [{keys[0]}] too.", "Give each kind of study a file of its own.")
    for key in ("years", "outputs", "base") if kinds == {"calibration"} else ():
        if entry[key].given:
            raise entry[key].refusal("A calibration runs the site as it is, for its own years.", "Leave this out.")
    return kinds.pop() if kinds else "scenarios"


def _read_site(entry: Entry, folder: Path) -> tuple[Path, Site, tuple[str, ...]]:
    """The folder of the site's files, the site with the study's years, and its warnings."""
    path = entry["site"].path(folder)
    if not path.is_dir():
        raise entry["site"].refusal(f"There is no folder {path}.", "A path starts from the study file's folder.")
    site = load(path, repeat_forcing=entry["years"].given)
    warnings = tuple(map(in_study_words, site.warnings))
    if entry["years"].given:
        with entry["years"].blamed():
            site = site.changed(end_year=site.start_year + entry["years"].whole(1, MAX_YEARS) - 1)
    return input_folder(path), site, warnings
