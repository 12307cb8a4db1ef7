"""Field tables for tests: the template, with some tables replaced."""

from pathlib import Path

from nutsfor_py.building.field.template import write_field_template


def tables(folder: Path, **texts: str | None) -> Path:
    """A text replaces that table, and None removes it."""
    write_field_template(folder, overwrite=True)
    for name, text in ({"harvests": None} | texts).items():
        if text is None:
            (folder / f"{name}.csv").unlink()
        else:
            (folder / f"{name}.csv").write_text(text, "utf-8")
    return folder
