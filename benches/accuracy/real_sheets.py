"""Draws contact sheets of the real sets, with the default curve in blue and the denoised one in red."""

import argparse
from pathlib import Path

from matplotlib.figure import Figure

from command import Command
from real_cases import read_sets

ROWS, COLUMNS = 6, 8


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="the path of l1spline")
    parser.add_argument("sets", type=Path, help="the file that real_data.R wrote")
    parser.add_argument("folder", type=Path, help="where the sheets go")
    arguments = parser.parse_args()
    sets = sorted(read_sets(arguments.sets), key=lambda data: data.kind)
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for first in range(0, len(sets), ROWS * COLUMNS):
        figure = Figure(figsize=(20, 12))
        figure.subplots_adjust(0.005, 0.005, 0.995, 0.98, 0.03, 0.15)
        for place, data in enumerate(sets[first : first + ROWS * COLUMNS], 1):
            axes = figure.add_subplot(ROWS, COLUMNS, place, xticks=[], yticks=[])
            axes.set_title(data.name, fontsize=9, pad=2)
            axes.plot(data.x, data.y, ".", color="0.55", markersize=4)
            for flags, colour in (([], "tab:blue"), (["--denoise"], "tab:red")):
                [curve] = Command(arguments.command, flags).curves([(data.x, data.y)])
                at = curve.fine_grid()
                axes.plot(at, curve(at), color=colour, linewidth=1)
        figure.savefig(arguments.folder / f"sheet{first // (ROWS * COLUMNS) + 1}.png")


if __name__ == "__main__":
    main()
