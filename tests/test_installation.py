"""The product works from a wheel and from git, away from the checkout."""

import json
import os
import shutil
import subprocess
import sys

from tests.support.files import ROOT


def test_the_demo_runs_from_a_wheel_built_from_a_git_url(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for name in ("daq", "drivers", "sims", "config"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    git = ["git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]):
        subprocess.run([*git, *arguments], check=True)
    pip = [sys.executable, "-m", "pip", "-q"]
    subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, f"git+{source.as_uri()}"], check=True)
    subprocess.run([*pip, "install", "--no-deps", "--target", site, *tmp_path.glob("*.whl")], check=True)
    shutil.rmtree(source)

    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}, "text": True}
    where = "from daq.bench.examples import config_directory; print(config_directory())"
    assert subprocess.check_output([sys.executable, "-c", where], **options).startswith(str(site))
    result = json.loads(subprocess.check_output([site / "bin" / "daq", "demo", "sequence", "--json"], **options))
    assert result["verdict"] == "pass"
