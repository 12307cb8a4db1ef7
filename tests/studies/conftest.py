import pytest

import nutsfor_py


@pytest.fixture
def study_file(site_folder):
    """Write a study of a copy of the example site. The text given starts on line 3."""

    def write(text, name="study.toml"):
        path = site_folder.parent / name
        path.write_text(f'format = 1\nsite = "{site_folder.name}"\n{text}', "utf-8")
        return path

    return write


@pytest.fixture
def studied(study_file, tmp_path_factory):
    """Run a study in this process. Gives what it returns, and its tables by name."""

    def run(text):
        finished = nutsfor_py.load_study(study_file(text)).run(tmp_path_factory.mktemp("study"), workers=1)
        return finished, finished.tables

    return run
