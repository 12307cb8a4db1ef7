"""A long file, which is read by a shortcut, gives what the same text gives the ordinary way."""

import numpy as np
import pytest

from io_formats.text import Column, TextGrid, find_table, grid

ROWS = [f"{2000 + n // 365}\t{n % 365 + 1}\t{n * 0.137:.9g}" for n in range(1500)]
CLEAN = "\n".join(["A title, with a comma", "year\tday\train", *ROWS, ""])


def read(text):
    problems = []
    table = find_table(TextGrid(text.encode(), ""), ["year", "day", Column("rain", unit="mm")], problems, numeric=True)
    return table.matrix(["rain", "day"], problems), list(table.rows), problems, isinstance(table.rows, range)


@pytest.mark.parametrize(
    ("text", "by_shortcut"),
    [
        (CLEAN, True),
        ("\ufeff" + CLEAN.replace("\n", "\t\t\r\n") + "\t\t\r\n", True),
        (CLEAN.replace("\t", ";").replace(".", ",").rstrip(), True),
        (CLEAN.replace("\t", ",").replace("rain", '"rain (cm)"'), True),
        (CLEAN.replace("\t", "   "), True),
        (CLEAN.replace(ROWS[1200], ""), False),
        (CLEAN.replace(ROWS[1200], f"{ROWS[1200]}\t7"), False),
        (CLEAN.replace(ROWS[1200], "2003\t106\tnan"), False),
        (CLEAN.replace(ROWS[1200], "2003\t106\t"), False),
        (CLEAN.replace(ROWS[1200], "2003\t106\t1,5"), False),
        (CLEAN.replace(ROWS[1200], '2003\t106\t"1.5"'), False),
    ],
    ids=range(11),
)
def test_the_shortcut_changes_nothing(monkeypatch, text, by_shortcut):
    ordinary = read(text)
    monkeypatch.setattr(grid, "LONG", 1000)
    quick = read(text)
    np.testing.assert_equal(quick[:3], ordinary[:3])
    assert quick[3] == by_shortcut
