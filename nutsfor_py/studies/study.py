"""`Study`: a study file, read and checked, and its run into a folder."""

import json
import weakref
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from io_formats.nut.fields import MAX_YEARS
from io_formats.nut.folder import input_folder, load_files
from io_formats.problems import NutsforError
from io_formats.text import read_bytes
from io_formats.writing.safe_write import StrPath, new_folder
from nutsfor_py.report.page import write_page
from nutsfor_py.report.parts import Grid, Section, Text
from nutsfor_py.site import Site, load
from nutsfor_py.studies.calibration.calibration import Calibration
from nutsfor_py.studies.execution import journal, record
from nutsfor_py.studies.execution.cluster import dask_workers
from nutsfor_py.studies.execution.jobs import in_study_words
from nutsfor_py.studies.execution.runner import Progress, Runner, silently
from nutsfor_py.studies.execution.workers import cores, local_workers
from nutsfor_py.studies.file.changes import read_rules
from nutsfor_py.studies.file.entries import FROM_THE_STUDY, Entry
from nutsfor_py.studies.findings import Findings, Plan, Table
from nutsfor_py.studies.finished import PAGE, Finished
from nutsfor_py.studies.scenarios.scenarios import Scenarios
from nutsfor_py.studies.sensitivity.sensitivity import Sensitivity

FORMAT = 1
FAILURES = "failures.csv"
MAX_BYTES = 2_000_000
MAX_WORKERS = 1024
_KINDS = {"scenario": "scenarios", "grid": "scenarios", "sensitivity": "sensitivity", "calibration": "calibration"}
_OVER = ("posterior", "draws")
_KEYS = ("format", "title", "site", "years", "rules", "conserve", "seed", "outputs", "base", *_OVER, *_KINDS)
_FAILURES_SHOWN = 20
_MISSED_CUT = "is outside the run"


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
        out: StrPath | None = None,
        *,
        workers: int | None = None,
        scheduler: str | None = None,
        overwrite: bool = False,
        _progress: Progress = silently,
    ) -> Finished:
        """Run the study, or go on with it if it was interrupted in `out`, and write its tables and page there.

        It uses all cores, or as many as `workers`, or the Dask cluster whose `scheduler` has that address.
        `overwrite` lets it replace other results, which stay as they are until it has finished.
        Without `out`, the files go to a temporary folder, which lasts as long as the answer does.
        """
        if out is None:
            with ExitStack() as stack:
                temporary = stack.enter_context(TemporaryDirectory(prefix="nutsfor-"))
                finished = self.run(temporary, workers=workers, scheduler=scheduler, _progress=_progress)
                weakref.finalize(finished, stack.pop_all().close)
            return finished
        folder = Path(out)
        if workers is not None and scheduler is not None:
            raise NutsforError("A cluster has its own number of workers. Give either workers or a scheduler.")
        if workers is not None and (type(workers) is not int or not 1 <= workers <= MAX_WORKERS):
            raise NutsforError(f"There cannot be {workers!r} workers. Give a whole number from 1 to {MAX_WORKERS}.")
        self._refuse_inputs(folder)
        ours = record.record_of(self._plan.kind, self._seed, self._site.rules, self._hashes)
        if earlier := record.finished_already(folder, ours, overwrite=overwrite):
            return Finished.of(folder, earlier)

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
            for name, document in findings.documents.items():
                _write_json(draft / name, document)
            self._write_page(draft / PAGE, findings, warnings, runs, ours)
            files = sorted(path.relative_to(draft).as_posix() for path in draft.rglob("*") if path.is_file())
            whole = ours | {"runs": count, "failed": failed, "warnings": warnings, "files": files}
            _write_json(draft / record.FILE, whole := whole | {"conclusions": findings.conclusions})
        return Finished.of(folder, whole, findings.summary)

    def _write_page(
        self, path: Path, findings: Findings, warnings: list[str], runs: journal.Journal, ours: record.Record
    ) -> None:
        first, *others = findings.sections
        leading = [Text(words, lead=not place) for place, words in enumerate(findings.conclusions)]
        sections = [replace(first, parts=[*leading, *first.parts]), *others]
        if failures := list(islice(runs.failures(), _FAILURES_SHOWN)):
            sections.append(Section("Failed runs", [Grid(["Run", "Cause"], failures, "", f"{FAILURES} has all.")]))
        made = [["Seed", str(self._seed)], *map(list, ours["versions"].items())]
        hashes = [[name, digest[:16]] for name, digest in self._hashes.items()]
        parts = [
            Grid(["", "Version or value"], made, "Made with", wide=False),
            Grid(["File", "SHA-256"], hashes, "Inputs", f"{record.FILE} has the whole hashes.", wide=False),
        ]
        site, rules = self._site, sorted(self._plan.rules)
        mode = " · mass conserved" * (self._conserve and rules != ["revised"])
        subtitle = f"{site.name} · {site.start_year} to {site.end_year} · {runs.counts()[0]:,} runs{mode}"
        sections.append(Section("Record", parts))
        write_page(path, self.title, sections, subtitle=subtitle, rules=rules, warnings=warnings)


def _write_json(path: Path, content: object) -> None:
    path.write_text(json.dumps(content, indent=2) + "\n", encoding="ascii")


def load_study(path: StrPath | Mapping[str, Any], *, rules: str | None = None) -> Study:
    """Read a study and all that it names. Raises InputError, before anything runs, if something is wrong.

    Give a study file, or a dictionary of what one would say, in which `site` may be a `Site`. `rules` takes the place
    of the study's; a scenario that names its own keeps them.
    """
    if isinstance(path, Mapping):
        entry, title, paths = Entry.of_mapping({"format": FORMAT, **path}), "Study", []
        hashes = {"the study": record.digest(entry.value)}
    else:
        data = read_bytes(Path(path), str(path), max_bytes=MAX_BYTES)
        entry, title, paths = Entry.of(data, str(path)), Path(path).stem, [Path(path)]
        hashes = {"the study file": record.digest(data)}
    _require_format(entry["format"])
    kind = _kind(entry.only(*_KEYS))
    title, conserve = entry["title"].text(title), entry["conserve"].flag(False)
    seed, own_rules = entry["seed"].whole(1, 2**31 - 1, 1), read_rules(entry["rules"])
    if entry["base"]["rules"].given:  # the same as at the top, so that `rules` replaces them and the record has them
        own_rules = read_rules(entry["base"]["rules"])
        del entry["base"].value["rules"]
    inputs, site, warnings = _read_site(entry, own_rules if rules is None else rules)
    if inputs:
        paths.append(inputs)
        hashes |= {name: record.digest(file.data) for name, file in load_files(inputs, []).items()}
    plan: Plan
    if kind == "calibration":
        plan = Calibration.read(entry["calibration"], site, conserve, seed)
    elif kind == "sensitivity":
        plan = Sensitivity.read(entry, site, conserve, seed)
    else:
        plan = Scenarios.read(entry, site, conserve)
    if rules is not None and (others := sorted(plan.rules - {site.rules})):
        warnings += (f"Scenarios that name the {' or '.join(others)} rules keep them, whatever the study's are.",)
    hashes |= {role: record.digest(read_bytes(file, str(file))) for role, file in entry.inputs.items()}
    every = tuple(one.resolve() for one in (*paths, *entry.inputs.values()))
    return Study(title, site, plan, seed, conserve, hashes, every, warnings)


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
    for key in _OVER if kinds - {"scenarios"} else ():
        if entry[key].given:
            remedy = "Leave this out, or put it under [calibration]." if key == "draws" else "Leave this out."
            raise entry[key].refusal("Only scenarios run over a posterior's draws.", remedy)
    return kinds.pop() if kinds else "scenarios"


def _read_site(entry: Entry, rules: str | None) -> tuple[Path | None, Site, tuple[str, ...]]:
    """The folder of the site's files, the site with the study's years and rules, and its warnings."""
    if isinstance(entry["site"].value, Site):
        inputs, site = None, entry["site"].value
        site = site if rules is None else site.changed(rules=rules)
    elif (path := entry["site"].path()).is_dir():
        site, inputs = load(path, repeat_forcing=entry["years"].given, rules=rules), input_folder(path)
    else:
        raise entry["site"].refusal(f"There is no folder {path}.", FROM_THE_STUDY)
    warnings = tuple(map(in_study_words, site.warnings))
    if entry["years"].given:
        with entry["years"].blamed():
            site = site.changed(end_year=site.start_year + entry["years"].whole(1, MAX_YEARS) - 1, repeat_forcing=True)
        if any(_MISSED_CUT in words for words in warnings):  # which was said of the site's own years
            still = [in_study_words(one) for one in site.warnings if _MISSED_CUT in one.cause]
            warnings = (*(words for words in warnings if _MISSED_CUT not in words), *still)
    return inputs, site, warnings
