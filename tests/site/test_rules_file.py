import pytest

import nutsfor_py


def test_written_rules_are_honoured_unless_others_are_asked_for(example_site, tmp_path):
    example_site.changed(rules="revised").write(tmp_path)
    assert nutsfor_py.run(tmp_path).rules == nutsfor_py.load(tmp_path / "Input data").rules == "revised"
    assert nutsfor_py.load(tmp_path, rules=2021).rules == "2021"
    example_site.write(tmp_path, overwrite=True)
    assert nutsfor_py.load(tmp_path).rules == "2020"


def test_the_default_needs_no_file(example_site, tmp_path):
    example_site.write(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["Input data"]


@pytest.mark.parametrize("name", ["nutsfor.toml", "NutsFor.toml.txt", "Input data/nutsfor.toml"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_file_as_notepad_saves_it(site_folder, name, encoding):
    (site_folder / name).write_bytes("format = 1\r\nrules = 2021\r\n".encode(encoding))
    assert nutsfor_py.load(site_folder).rules == "2021"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ('format = 1\nrules = "2022"', 2, 'no rules called "2022"'),
        ('format = 2\nrules = "revised"', 1, "newer release"),
        ('format = 1\nrule = "revised"', 2, '"rule" means nothing'),
        ("format = 1\nrules = revised", 2, "between quotes"),
        ("format = 1", None, "names no rules"),
    ],
)
def test_a_wrong_file_is_refused_by_line(site_folder, text, line, words):
    (site_folder / "nutsfor.toml").write_text(text)
    (problem,) = nutsfor_py.check(site_folder)
    assert (problem.line, problem.severity) == (line, "error")
    assert words in str(problem)


def test_unknown_rules_on_the_command_line(site_folder, nutsfor):
    outcome = nutsfor("run", site_folder, "--rules", "new")
    assert outcome.code != 0
    assert 'no rules called "new"' in outcome.err
