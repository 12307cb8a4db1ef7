"""The conversion report, as plain text that any editor shows."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from io_formats.nut.fields import TABLES
from nutsfor_py import __version__
from nutsfor_py.building.conversion.agreement import MEANING
from nutsfor_py.building.conversion.draft import Origin
from nutsfor_py.building.conversion.lacking import Lack
from nutsfor_py.models.sets.parameter_set import ParameterSet
from nutsfor_py.site import PARAMETERS, Site

WIDTH = 110
MOST_LISTED = 12  # numbers of one parameter; of more, the range is given


def report_text(
    parameters: ParameterSet,
    site: Site,
    origins: Mapping[str, Origin],
    agreement: pd.DataFrame,
    lacks: Iterable[Lack],
    warnings: Sequence[str],
) -> str:
    counts = Counter(origin.kind for origin in origins.values())
    lines = [
        *_heading(f"Conversion of {site.name} from a ReSAM parameter set to a NutsFor site", "="),
        _wrapped(
            f"Made by nutsfor-py {__version__}, for {site.start_year} to {site.end_year}. Of the site's {len(origins)}"
            f" parameters, {counts['copied']} are copied (the same quantity, in NutsFor's unit), {counts['derived']}"
            f" are derived, and {counts['defaulted']} are defaulted (the set says nothing of them)."
        ),
        "",
        _wrapped("Layers: " + "; ".join(f"{i} = {name}" for i, name in enumerate(parameters.layer_names, 1)) + "."),
        _wrapped(f"Minerals: {', '.join(site.minerals)}."),
    ]
    if warnings:
        lines += ["", *_heading("Warnings"), *(_wrapped(warning, "- ") for warning in warnings)]
    lines += ["", *_heading("How closely the site follows ReSAM"), _wrapped(choice_in_words(site, agreement)), ""]
    lines += [agreement.rename_axis(None).to_string(float_format="{:.2f}".format, na_rep="n/a"), "", _wrapped(MEANING)]
    lines += ["", *_heading("Processes that NutsFor lacks"), "A flux is the mean of ReSAM's run of this set."]
    for lack in lacks:
        lines += ["", lack.process, _wrapped(lack.size, "  In ReSAM:   "), _wrapped(lack.instead, "  In NutsFor: ")]
    lines += _values(parameters, site, origins)
    lines += _entries(parameters, {entry for origin in origins.values() for entry in origin.entries})
    return "\n".join(lines) + "\n"


def choice_in_words(site: Site, agreement: pd.DataFrame) -> str:
    words = f"The site is made for the {site.rules} rules"
    words += ", which follow ReSAM more closely here." if len(agreement.columns) > 1 else "."
    if site.rules == "revised":
        words += " For the original NutsFor program, convert with --rules 2020."
    return words


def _heading(text: str, rule: str = "-") -> list[str]:
    return [text, rule * min(len(text), WIDTH)]


def _wrapped(text: str, lead: str = "") -> str:
    return textwrap.fill(text, WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False)


def _shown(values: np.ndarray, unit: str) -> str:
    if values.size == 0:
        return "none"
    low, high = f"{values.min():.5g}", f"{values.max():.5g}"
    if low == high:
        numbers = low
    elif values.ndim == 1 and values.size <= MOST_LISTED:
        numbers = ", ".join(f"{value:.5g}" for value in values)
    else:
        numbers = f"{low} to {high}"
    return f"{numbers} ({unit})" if unit else numbers


def _values(parameters: ParameterSet, site: Site, origins: Mapping[str, Origin]) -> Iterator[str]:
    for file in TABLES:
        yield from ["", *_heading(file)]
        for name, parameter in PARAMETERS.items():
            if parameter.file == file:
                origin = origins[name]
                labels = ", ".join(parameter.labels)
                yield _wrapped(f"{name}{f' ({labels})' * bool(labels)}: {origin.kind}")
                yield _wrapped(_shown(np.asarray(site[name]), parameter.unit), "  Value: ")
                if given := list(filter(parameters.gives, origin.entries)):
                    yield _wrapped(", ".join(given), "  From:  ")
                if origin.how:
                    yield _wrapped(origin.how, "  Why:   " if origin.kind == "defaulted" else "  How:   ")


def _entries(parameters: ParameterSet, used: set[str]) -> Iterator[str]:
    """The set's own entries: which have no counterpart, which it leaves to their defaults, and their sources."""
    entries = {
        f"{name}.{entry.symbol}": (entry, table.sources.get(entry.symbol, ""))
        for name, table in parameters.tables.items()
        for entry in table.layout.entries
        if entry.symbol not in (table.layout.key, "start_year", "end_year", "day")
    }
    given = list(filter(parameters.gives, entries))
    unused = [name for name in given if name not in used]
    yield from ["", *_heading("Entries of the set that have no counterpart"), _wrapped(", ".join(unused) or "None.")]

    defaults = [
        f"{name} = {entry.default:g}"
        for name, (entry, _) in entries.items()
        if name in used and name not in given and entry.default is not None and not np.isnan(entry.default)
    ]
    yield from [
        "",
        *_heading("Entries that the set leaves to their defaults"),
        _wrapped(", ".join(defaults) or "None."),
    ]

    yield from ["", *_heading("The sources that the set names")]
    for source, names in groupby(given, key=lambda name: entries[name][1]):
        yield _wrapped(f"{', '.join(names)}: {source or 'none'}", "- ")
