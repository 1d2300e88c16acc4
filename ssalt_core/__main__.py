"""`python -m ssalt_core` is the `ssalt` command."""

from ssalt_core.cli import main

main(prog_name="ssalt")
