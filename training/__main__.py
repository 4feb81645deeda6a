"""Train the tracker and write its weights: python -m training DATA"""

import argparse
from pathlib import Path

import torch

from . import corpus
from .calibrate import confidence_coefficients
from .export import network_bytes
from .fit import fit
from .network import Network

SHIPPED = Path(__file__).parents[1] / "python/stem_native/methods/tracker/weights.f32"
SOUND_FONTS = [Path("/usr/share/sounds/sf2", name) for name in ("FluidR3_GM.sf2", "TimGM6mb.sf2")]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds gtzan, songs and spcup")
    parser.add_argument("--output", type=Path, default=SHIPPED, help="default: the shipped file")
    parser.add_argument("--cache", type=Path, default=Path("build/training"), help="for spectra")
    parser.add_argument("--sound-fonts", type=Path, nargs="+", default=SOUND_FONTS)
    parser.add_argument("--steps", type=int, default=24_000)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    torch.set_num_threads(1)  # more gain little, and would change the order of the sums

    folders = [args.data / name for name in corpus.RECORDED]
    clips = {folder.name: corpus.recorded(folder, "training", args.cache) for folder in folders}
    for kind in corpus.SYNTHESISED:
        clips[kind] = corpus.synthesised(kind, args.seed, args.sound_fonts, args.cache)
    model = fit(clips, args.steps, args.seed, lambda _, progress: print(progress, flush=True))
    args.output.write_bytes(weights_file(model, folders, args.cache))
    print(f"Wrote {args.output}. Install the package again to embed it.")


def weights_file(model: Network, folders: list[Path], cache: Path) -> bytes:
    labelled = []
    for folder in folders:
        tempi = [bpm for _, bpm in corpus.recordings(folder, "validation")]
        labelled += zip(corpus.recorded(folder, "validation", cache), tempi, strict=True)
    network = network_bytes(model)
    return network + confidence_coefficients(network, labelled).tobytes()


if __name__ == "__main__":
    main()
