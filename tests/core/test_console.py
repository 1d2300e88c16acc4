"""The command's output where the encoding lacks our characters, as in a pipe on Windows."""

import os
import subprocess
import sys

import pytest

from ssalt_core.cli.console import printable, spelled
from tests.helpers import ROOT


def test_a_pipe_in_cp1252_keeps_minus_signs():
    run = subprocess.run(
        [sys.executable, "-m", "ssalt_core", "plan", "examples/thermal_cycling.json"],
        cwd=ROOT,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    assert "-40 to 125 °C" in run.stdout.decode("cp1252")
    assert b"?" not in run.stdout


@pytest.mark.parametrize(
    ("text", "printed"), [("1×10⁻⁷", "1×10^-7"), ("2×10¹⁴", "2×10^14"), ("m²", "m²")]
)
def test_a_power_is_rewritten_whole(text, printed):
    assert printable(text, "cp1252") == printed


def test_symbols_are_spelled():
    assert [spelled(symbol) for symbol in "τσ≥θ₁"] == ["tau", "sigma", ">=", "theta", "1"]
