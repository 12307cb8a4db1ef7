import pytest
from pytest import approx

from io_formats.parameter_set import Entry, Layout
from io_formats.parameter_set.read import read_table
from io_formats.text import TextGrid

LAYOUT = Layout("deposition", "", (Entry("SO4_td", "molc/ha/a", "", 0, 2e5, substance="SO4"),), key="year")


def read(text):
    problems = []
    return read_table(TextGrid(text.encode(), ""), LAYOUT, problems)["SO4_td"], problems


@pytest.mark.parametrize(
    "text", ["year,SO4_td_kgS_ha_yr\n1990,16.03\n", "year,SO4_td\nEinheit,kg S ha-1 a-1\n1990,16.03\n"]
)
def test_a_mass_is_converted_and_that_is_said(text):
    values, (problem,) = read(text)
    assert values == approx([1000]) and problem.severity == "warning" and "converted" in problem.cause


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,SO4_td (kg/ha/a)\n1990,16\n", "SO4 or of SO4-S"),
        ("year,SO4_td,unit\n1990,16,kg/ha/a\n", "not read from this place"),
        (",kg/ha/a\nyear,SO4_td\n1990,16\n", "not read from this place"),
        ("year,SO4_td\n1990,-9999\n", "code for a missing value"),
        ("year;SO4_td\n1990;2.150\n1991;850\n", "may mean 2150"),
    ],
)
def test_what_is_in_doubt_is_refused(text, words):
    assert any(words in str(problem) and problem.severity == "error" for problem in read(text)[1])
