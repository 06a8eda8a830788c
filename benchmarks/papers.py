"""The comparisons that the wavesim paper and Tran's thesis make. The first two parts run scripts in examples/."""

import subprocess
import sys
import tempfile
from pathlib import Path

import public_data
from harness import heading, main, row

import geowave_plugin as gw

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def run_example(name):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, EXAMPLES / name], cwd=folder, check=True)


def paper(small):
    """Sections 3 and 4 of Chatterjee, Dimitrakopoulos and Mustapha (2012), on synthetic images. It has one size."""
    run_example("paper_comparison.py")


def thesis(small):
    """Chapters 8 to 10 of Tran (2003), on a synthetic field. It has one size."""
    run_example("thesis_comparison.py")


def entropy(small):
    """The mean wavelet entropy of the 9 x 9 patterns of Strebelle's image, by scale. It has one size."""
    library = gw.learn_patterns(public_data.image("strebelle.sgems"), variant="published", template=9)
    heading("scale", "entropy")
    for scale, value in library.entropy_by_scale().items():
        row(scale, f"{value:.2f}")


if __name__ == "__main__":
    main(paper, thesis, entropy)
