import os
import subprocess
import sys

from harmoflow import __version__
from harmoflow.cli import main


def fresh(code, folder):
    """The output of a new process, to which `folder` is a place of installed packages."""
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    command = [sys.executable, "-c", f"import sys; from harmoflow.cli import main; {code}"]
    return subprocess.check_output(command, cwd=folder, env=os.environ | {"PYTHONPATH": path}, text=True)


def test_version(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"harmoflow {__version__}\n"


def test_help_lists_each_command_and_loads_no_heavy_library(tmp_path):
    out = fresh("main(['--help']); print(sorted({'numpy', 'numba', 'pymoo', 'jinja2'} & set(sys.modules)))", tmp_path)
    assert all(f"  {name} " in out for name in ["solve", "inspect", "verify", "compare", "ablate", "study", "list"])
    assert out.endswith("[]\n")


def test_a_broken_plug_in_is_listed_and_stops_nothing(tmp_path):
    (info := tmp_path / "faulty-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: faulty\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[harmoflow.plugins]\nfaulty = faulty\n")
    (tmp_path / "faulty.py").write_text("raise RuntimeError('no licence')")
    out = fresh(
        "assert main(['list']) == 0 == main(['solve', 'Ta001_2', '--iterations', '1']);"
        "print(sorted({'matplotlib', 'pandas', 'openpyxl', 'jinja2'} & set(sys.modules)))",
        tmp_path,
    )
    assert all(part in out for part in ["iohs", "dpfsp", "RZ", "faulty  RuntimeError: no licence", "Makespan"])
    assert out.endswith("[]\n")
