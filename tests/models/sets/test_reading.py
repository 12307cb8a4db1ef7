from contextlib import nullcontext

import numpy as np
import openpyxl
import pytest

from io_formats.problems import InputError
from io_formats.units import UnitError
from nutsfor_py.models.sets import entries
from nutsfor_py.models.sets.parameter_set import prepare_run, read_parameter_set, write_parameter_template
from tests.models.sets.building import EXAMPLES, SETS, copy_of, put, rows_of, save, with_daily_weather

TABLES = ("site", "layers", "stand", "deposition", "water")


@pytest.fixture
def solling(tmp_path):
    return copy_of("solling", tmp_path)


def assert_is_solling(path):
    found, wanted = read_parameter_set(path), read_parameter_set(SETS / "solling")
    assert (found.name, found.layer_names, found.warnings) == (wanted.name, wanted.layer_names, ())
    for table in ("site", "layers", "stand", "deposition", "water"):
        np.testing.assert_equal(dict(getattr(found, table)), dict(getattr(wanted, table)))


def refusal(path):
    with pytest.raises(InputError) as raised:
        read_parameter_set(path)
    return raised.value.problems[0]


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_value_of_an_example_names_its_table_or_is_marked_as_assumed_or_fitted(name):
    parameters = read_parameter_set(SETS / name)
    assert parameters.warnings == ()
    for table in parameters.tables.values():
        for symbol, given in table.given.items():
            if given.any() and symbol != table.layout.key:
                assert any(word in table.sources[symbol] for word in ("Table", "section", "assumed", "fitted to")), (
                    symbol
                )


def test_stated_powers_of_ten_and_units_are_applied():
    layers = read_parameter_set(SETS / "solling").layers
    assert [layers[symbol][1] for symbol in ("krCa_we", "kEl1", "kEl2")] == pytest.approx([6.5e-3, 0.58e-7, 75])
    assert read_parameter_set(SETS / "speuld").site["Am_st_mx"] == pytest.approx(543_800)


@pytest.mark.parametrize(
    ("symbol", "unit", "size"),
    [
        ("CEC", "mmol_c kg⁻¹", 1),
        ("CEC", "cmolc/kg", 10),
        ("CEC", "mmol/kg", None),
        ("kEl1", "10⁻⁷ m³ kg⁻¹ yr⁻¹", 1e-7),
        ("krCa_we", "10-3 a-1", 1e-3),
        ("krCa_we", "/a", 1),
        ("krCa_we", "1/d", 365),
        ("KAl_ox", "10⁸ mol⁻² L²", 1e8),
        ("KSO4_ad", "m3 mol-1", 1000),
        ("KSO4_ad", "mol/L", None),
        ("alpha", "m⁻¹", 0.01),
    ],
)
def test_units_as_the_report_prints_them(symbol, unit, size):
    with nullcontext() if size else pytest.raises(UnitError):
        assert entries.LAYERS.entry(symbol).conversion(unit)(1.0) == pytest.approx(size)


@pytest.mark.parametrize(("separator", "encoding"), [(";", "cp1252"), ("\t", "utf-16"), (";", "utf-8-sig")])
def test_tables_saved_with_decimal_commas_read_the_same(solling, separator, encoding):
    for table in TABLES:
        path = solling / f"{table}.csv"
        lines = [
            separator.join(cell.replace(".", ",") if cell[:1].isdigit() else f'"{cell}"' for cell in row)
            for row in rows_of(path)
        ]
        path.unlink()
        (solling / f"{table.upper()}.CSV").write_text("\r\n".join(lines), encoding=encoding, newline="")
    assert_is_solling(solling)


def filled_in(blank, table):
    """The rows of a template's table, with Solling's values and units typed into them."""
    ours = [row for row in rows_of(SETS / "solling" / f"{table}.csv") if not row[0].startswith("#")]
    if table == "site":
        typed = {row[0]: row[1:3] for row in ours}
        return [[row[0], *typed.get(row[0], row[1:3]), *row[3:]] for row in blank]
    records = [dict(zip(ours[0], row, strict=True)) for row in ours[1:]]
    return [*blank[:3], *([record.get(label) for label in blank[1]] for record in records)]


def test_a_folder_template_can_be_filled_in(tmp_path):
    write_parameter_template(tmp_path / "set")
    for table in TABLES:
        path = tmp_path / "set" / f"{table}.csv"
        save(path, filled_in(rows_of(path), table))
    assert_is_solling(tmp_path / "set")


def test_a_workbook_template_can_be_filled_in(tmp_path):
    write_parameter_template(tmp_path / "set.xlsx")
    book = openpyxl.load_workbook(tmp_path / "set.xlsx")
    for table in TABLES:
        rows = filled_in([list(row) for row in book[table].values], table)
        book[table].delete_rows(1, 200)
        for row in rows:
            book[table].append([float(c) if isinstance(c, str) and c.replace(".", "").isdigit() else c for c in row])
    book.save(tmp_path / "set.xlsx")
    assert_is_solling(tmp_path / "set.xlsx")


def test_a_template_explains_every_entry_and_asks_only_for_what_is_required(tmp_path):
    write_parameter_template(tmp_path / "set")
    for layout in entries.LAYOUTS:
        cells = {cell for row in rows_of(tmp_path / "set" / f"{layout.name}.csv") for cell in row}
        assert {entry.explanation for entry in layout.entries if entry.symbol != layout.key} <= cells
    with pytest.raises(InputError) as raised:
        read_parameter_set(tmp_path / "set")
    asked = {problem.label.strip('"') for problem in raised.value.problems if problem.file.endswith("site.csv")}
    assert asked == {entry.symbol for entry in entries.SITE.entries if entry.default is None}


@pytest.mark.parametrize(
    ("table", "key", "label", "value", "line", "letter", "words"),
    [
        ("site", "format_version", "value", "2", 3, "B", "Upgrade"),
        ("site", "end_year", "value", "1950", 6, "B", "ends before it starts"),
        ("site", "kr_lf", "value", "19", 18, "B", "from 0 to 1"),
        ("site", "Am_st_mx", "unit", "mg/ha", 15, "C", "kg/ha or Mg/ha"),
        ("layers", "0 to 10 cm", "rho", "0.93", 5, "D", "from 10 to 2600"),
        ("layers", "0 to 10 cm", "CEC", "n.d.", 5, "H", "n.d."),
        ("layers", "0 to 10 cm", "frH", "0.8", 5, "I", "add up to 1.402"),
        ("layers", "10 to 20 cm", "top", "12", 6, "B", "the one above ends at 10"),
        ("layers", "10 to 20 cm", "Q", "900", 6, "G", "only 701 mm enter"),
        ("stand", "roots", "ctCa", "", 7, "D", "required"),
        ("stand", "roots", "part", "rots", 7, "A", 'Did you mean "roots"'),
        ("deposition", "1970", "year", "1961", 5, "A", "each year once"),
        ("deposition", "1970", "SO4_dd", "9000", 5, "J", "more than the total"),
        ("water", "1971", "E_pl", "900", 4, "B", "-154 mm"),
    ],
)
def test_a_bad_cell_is_named_with_its_cause(solling, table, key, label, value, line, letter, words):
    put(solling, table, key, label, value)
    problem = refusal(solling)
    assert (problem.file, problem.line, problem.column) == (str(solling / f"{table}.csv"), line, letter)
    assert words in str(problem)


def test_what_is_no_set_is_refused(solling, tmp_path):
    assert "no such folder" in refusal(tmp_path / "absent").cause
    assert "not a parameter set" in refusal(solling / "site.csv").cause
    assert 'no table "site"' in refusal(tmp_path).cause
    (solling / "water.csv").unlink()
    assert "neither" in refusal(solling).cause


def test_a_missing_day_of_weather_is_refused(tmp_path):
    folder = with_daily_weather(copy_of("speuld", tmp_path))
    rows = rows_of(folder / "weather.csv")
    save(folder / "weather.csv", rows[:40] + rows[41:])
    assert refusal(folder).cause == "Day 41 of 1988 follows day 39 of 1988."


def test_a_misspelt_symbol_and_the_elovich_unit_as_printed_are_warned_of(solling):
    put(solling, "site", "fp_NH4", "symbol", "fp_NH3")
    put(solling, "layers", "unit", "kEl2", "10^-2 kg/molc")
    misspelt, elovich = map(str, read_parameter_set(solling).warnings)
    assert '"fp_NH3" is not a symbol' in misspelt
    assert "10^-2 kg/mmolc" in elovich


def test_layers_of_one_name_are_told_apart(solling):
    for layer in ("0 to 10 cm", "10 to 20 cm"):
        put(solling, "layers", layer, "layer", "Ah")
    assert read_parameter_set(solling).layer_names[:3] == ("litter", "Ah (0 to 10 cm)", "Ah (10 to 20 cm)")


def test_a_run_beyond_its_tables_says_what_stands_in():
    (kept,) = prepare_run(SETS / "solling", None, 2000).warnings
    assert "ends in 1990" in kept.cause
    assert prepare_run(SETS / "solling", SETS / "solling" / "improved-environment.csv", 2000).warnings == ()
    (repeated,) = prepare_run(SETS / "speuld", None, 2000).warnings
    assert "repeat to cover 1988 to 2000" in repeated.cause
