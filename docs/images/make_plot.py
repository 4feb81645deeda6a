"""Remake plot.png, the README's picture, from the synthesised piece of `stem-tempo --demo`."""

import sys
from pathlib import Path

from stem_native._cli import main

if __name__ == "__main__":
    sys.exit(main(["plot", "--demo", "--output", str(Path(__file__).with_name("plot.png"))]))
