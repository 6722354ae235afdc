import pytest

from heunmp.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(*words):
        status = main([*map(str, words), "--jobs", "1"])
        return status, *capsys.readouterr()

    return command
