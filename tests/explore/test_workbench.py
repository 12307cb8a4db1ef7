import json

import nutsfor_py
from nutsfor_py.explore.workbench import Workbench
from nutsfor_py.studies.file.entries import Entry


def answered(workbench, figures, **trial):
    messages, panels = [], [{"name": name, "chosen": {"element": "Mg"}} for name in figures]
    workbench.answer(
        Entry({"trial": workbench.opening()["trial"] | trial, "panels": panels}, (), "", {}), messages.append
    )
    return json.loads(json.dumps(messages[-1], allow_nan=False))


def test_every_figure_of_the_menu_is_drawn_at_a_real_site(reference):
    observed = reference / "SEDLN" / "observed" / "LN_SED_MonthlyConc.csv"
    observed = nutsfor_py.read_observations(observed, layers={"Shallow": 1, "Deep": 8})
    workbench = Workbench(nutsfor_py.load(reference / "SEDLN"), observed)
    changes = [{"name": "soil.thickness.layer2", "operation": "add", "value": "5"}]
    names = [name for _, charts in answered(workbench, [])["menu"] for name, _ in charts]
    assert {"measured", "budget", "cations_heat_map"} < set(names)
    for start in range(0, len(names), 8):
        panels = answered(workbench, names[start : start + 8], changes=changes, rules="revised")["panels"]
        assert [panel["name"] for panel in panels if panel["view"]["data"]] == names[start : start + 8]


def test_a_run_that_ends_before_its_felling_says_so(example_site):
    assert "before the stand is old enough" in answered(Workbench(example_site), [], length="80")["warnings"]


def test_an_impossible_result_is_warned_of_before_an_odd_input(example_site):
    changes = [{"name": "soil.mineral_area", "operation": "scale", "value": "200"}]
    warnings = answered(Workbench(example_site), [], changes=changes)["warnings"]
    assert warnings.index("pH") < warnings.index("is unusual")
