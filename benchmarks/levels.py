"""Time the loading of multi-valued models: python -m benchmarks.levels [FOLDER]"""

import sys
import time
import warnings
from pathlib import Path

import revise
from revise.formats import dumps

CORPUS = Path(__file__).resolve().parents[2] / "shared/corpus/multivalued"


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), f"{time.process_time() - start:.2f}"


def main():
    folder = Path(sys.argv[1]) if sys.argv[1:] else CORPUS
    paths = sorted(path for path in folder.glob("*ml") if "booleanised" not in path.name)
    if not paths:
        print(f"Skipped: there are no models in {folder}.")
        return
    warnings.simplefilter("ignore", revise.ReviseWarning)
    print("| file | nodes | multi-valued | load, CPU s | write as .bnet | find the attractors |")
    print("|---|--:|--:|--:|--:|--:|")
    for path in paths:
        model, loading = timed(revise.load, path)
        writing, finding = timed(dumps, model, "bnet")[1], timed(revise.attractors, model)[1]
        cells = path.name, len(model), len(model.highest), loading, writing, finding
        print(f"| {' | '.join(map(str, cells))} |")


if __name__ == "__main__":
    main()
