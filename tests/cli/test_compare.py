"""`nutsfor compare` and `verify`, and their helpers for pytest."""

import json
import re
import shutil
from xml.etree import ElementTree

import pytest

import nutsfor_py
from io_formats.output.blocks import Blocks
from nutsfor_py.testing import assert_reproduces, assert_same_output
from tests.sites import snapshot, with_layers

CEC = "CEC/CEC Layer 2.csv"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A small site with its results."""
    folder = tmp_path_factory.mktemp("finished")
    site = with_layers(2, years=2)
    site.write(folder)
    nutsfor_py.run(site).write(folder / "Output data")
    return folder


@pytest.fixture
def a(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "a") / "Output data"


@pytest.fixture
def b(finished, tmp_path):
    return shutil.copytree(finished / "Output data", tmp_path / "b")


def rewrite(file, change):
    file.write_bytes(b"".join(change(file.read_bytes().splitlines(keepends=True))))


def with_calcium(line, change):
    cells = line.split(b";")
    return b";".join([*cells[:2], b"%15s" % change(float(cells[2])), *cells[3:]])


def raise_calcium_in_the_second_year(folder):
    rewrite(
        folder / CEC, lambda lines: lines[:14] + [with_calcium(x, lambda ca: b"%.7f" % (1.02 * ca)) for x in lines[14:]]
    )


def test_the_same_run_is_the_same(nutsfor, a, b):
    assert nutsfor("compare", a, b, "--exact").code == 0
    assert_same_output(a, b)


def test_a_difference_is_placed_and_measured(nutsfor, a, b, tmp_path):
    raise_calcium_in_the_second_year(b)
    outcome = nutsfor("compare", a, b, "--json", "--junit", tmp_path / "junit.xml")
    worst = json.loads(outcome.out)["columns"][0]
    calcium = nutsfor_py.read_output(a).values("exchanger.Ca", layer=2)
    assert (outcome.code, worst["file"], worst["column"], worst["first_date"]) == (1, CEC, 3, "2011-01")
    assert worst["nmae"] == pytest.approx(0.02 * calcium[12:].sum() / calcium.sum(), rel=1e-4)
    assert worst["crm"] == pytest.approx(-worst["nmae"])
    failed = [case.get("name") for case in ElementTree.parse(tmp_path / "junit.xml").iter("testcase") if len(case)]
    assert failed == [CEC]
    with pytest.raises(AssertionError, match="2011-01"):
        assert_same_output(a, b)


@pytest.mark.parametrize(
    ("limit", "code"), [("2%", 0), ("0.005", 1), ("CEC=2%", 0), ("SOM=2%", 1), ("CCE=1", 2), ("x", 2)]
)
def test_tolerances_for_all_or_for_a_folder(nutsfor, a, b, limit, code):
    raise_calcium_in_the_second_year(b)
    assert nutsfor("compare", a, b, "--tolerance", limit).code == code


DAMAGE = {
    "NaN": lambda lines: [*lines[:5], with_calcium(lines[5], lambda ca: b"NaN"), *lines[6:]],
    "stars": lambda lines: [*lines[:5], with_calcium(lines[5], lambda ca: b"*" * 15), *lines[6:]],
    "rows cut off": lambda lines: lines[:-3],
    "cut in a number": lambda lines: [*lines[:-1], lines[-1][:-6]],
    "header only": lambda lines: lines[:2],
    "empty": lambda lines: [],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_never_passes_even_on_both_sides(nutsfor, a, b, damage):
    for folder in (b, a):
        rewrite(folder / CEC, DAMAGE[damage])
        outcome = nutsfor("compare", a, b, "--tolerance", "1000")
        assert outcome.code == 1
        assert CEC in outcome.out


def test_a_missing_file_and_another_header_are_named(nutsfor, a, b):
    (b / CEC).unlink()
    rewrite(b / "SOM/SOM Layer 1.csv", lambda lines: [lines[0].replace(b"MB C", b"MB  C"), *lines[1:]])
    outcome = nutsfor("compare", a, b)
    assert outcome.code == 1
    assert f"{CEC}: missing from the candidate" in outcome.out
    assert "SOM Layer 1.csv: the headers differ" in outcome.out


def test_line_ends_count_only_for_exact(nutsfor, a, b):
    rewrite(b / CEC, lambda lines: [line.replace(b"\r", b"") for line in lines])
    assert (nutsfor("compare", a, b).code, nutsfor("compare", a, b, "--exact").code) == (0, 1)


def test_empty_and_absent_folders_cannot_be_compared(nutsfor, a, tmp_path):
    (tmp_path / "empty").mkdir()
    for pair in (("empty", "empty"), (a, "empty"), (a, "absent")):
        assert nutsfor("compare", *(tmp_path / name for name in pair)).code == 2


def test_verify_leaves_the_site_untouched(nutsfor, a):
    assert_reproduces(a.parent, exact=True)
    raise_calcium_in_the_second_year(a)
    before = snapshot(a.parent)
    assert nutsfor("verify", a.parent, "--tolerance", "0.1%").code == 1
    assert snapshot(a.parent) == before


def test_verify_takes_the_options_of_a_long_run(nutsfor, a):
    options = ("--end-year", 2014, "--repeat-forcing", "--conserve")
    assert nutsfor("run", a.parent, "--skip-daily", *options).code == 0
    assert nutsfor("verify", a.parent, "--exact", *options).code == 0
    assert nutsfor("verify", a.parent).code == 1


def test_verify_needs_earlier_results(nutsfor, site_folder):
    assert nutsfor("verify", site_folder).code == 2


@pytest.mark.parametrize(
    ("separator", "mark", "encoding"), [(";", ",", "cp1252"), (",", ".", "utf-8-sig"), ("\t", ".", "utf-16")]
)
def test_files_that_a_spreadsheet_has_saved_again_hold_the_same_numbers(nutsfor, a, b, separator, mark, encoding):
    def general(cell):
        return f"{float(cell):.10G}".replace(".", mark) if re.fullmatch(r" *-?[0-9.]+", cell) else cell.strip()

    for file in b.rglob("*.csv"):
        rows = [line.split(";") for line in file.read_text("cp1252").splitlines()]
        width = max(map(len, rows))
        lines = (separator.join(map(general, row + [""] * (width - len(row)))) + "\r\n" for row in rows)
        file.write_bytes("".join(lines).encode(encoding))
    outcome = nutsfor("compare", a, b)
    assert outcome.code == 0 and "as a spreadsheet saves them" in outcome.out
    assert nutsfor("compare", a, b, "--exact").code == 1


def test_the_size_of_the_blocks_changes_nothing(a, b, monkeypatch):
    raise_calcium_in_the_second_year(b)
    rewrite(b / "SOM/SOM Layer 1.csv", lambda lines: lines[:4] + lines[9:])
    whole = nutsfor_py.compare(a, b)
    monkeypatch.setattr(Blocks.__init__, "__defaults__", (900,))
    in_blocks = nutsfor_py.compare(a, b)
    assert str(in_blocks) == str(whole) and "5 rows are missing from the candidate, first 2010-04" in str(whole)
    assert in_blocks.columns[0].nmae == pytest.approx(whole.columns[0].nmae, rel=1e-12)


def test_a_file_of_the_users_with_a_year_in_its_name_is_no_layer(a, b):
    (b / "CEC/CEC Layer 2019.csv").write_text("mine")
    assert nutsfor_py.compare(a, b).same and nutsfor_py.read_output(b).layers == 2
