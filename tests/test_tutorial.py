"""The tutorial's commands, run as it gives them, and what it says of their results."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

TEXT = (Path(__file__).resolve().parents[1] / "docs" / "tutorial.md").read_text("utf-8")


def test_the_tutorial(nutsfor, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = ""
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", TEXT, re.DOTALL):
        if kind == "toml":
            Path("harvest.toml").write_text(block, "utf-8")
        elif kind == "text":
            assert block in printed
        else:
            for command in block.splitlines():
                outcome = nutsfor(*shlex.split(command)[1:])
                assert outcome.code == 0, outcome
                assert "warning" not in outcome.err.lower(), outcome
                printed += outcome.out

    assert [file for file in re.findall(r"`((?:site|harvest)/[^`]+)`", TEXT) if not Path(file).exists()] == []
    assert "matter most: dry deposition, weathering" in printed
    yearly = pd.read_csv("harvest/yearly.csv").groupby(["variable", "scenario"])["value"]
    exported, calcium = yearly.sum()["stand.biomass_exported"], yearly.last()["stock.exchangeable_Ca"]
    assert exported["whole trees"] / exported["stems only"] == pytest.approx(7 / 6, abs=0.03)
    assert calcium["whole trees"] < 0.8 * calcium["stems only"]
