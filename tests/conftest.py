import os

import pytest

from vanecycle import cli

# No model lives long enough here to repay compiling it. The compiler has tests of its own.
os.environ.setdefault("VANECYCLE_CC", "none")
# Idle BLAS threads spin, and beside another worker they make a fluid's fit ten times as slow.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")  # nor has the interpreter a core to spare


@pytest.fixture(autouse=True, scope="session")
def models_in_memory_only():
    """A test may patch what a model is built from. Commands that tests start do use the disk."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("vanecycle.systems.models._name", lambda key: None)
        yield


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder. Returns its output or, if it fails, its message."""
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        found = cli.main(words)
        printed = capsys.readouterr()
        assert found == status, printed.err
        assert status == 0 or printed.out == ""
        return printed.err if status else printed.out

    return run
