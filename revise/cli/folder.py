"""`--out-dir`: several models, as numbered files."""

from __future__ import annotations

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence

from revise.cli.options import check_output
from revise.core.model import Model
from revise.errors import InputError, ReviseWarning
from revise.support.phrases import counted, listed


def check_folder(options: argparse.Namespace) -> None:
    if options.out_dir and os.path.exists(options.out_dir) and not os.path.isdir(options.out_dir):
        raise InputError("it is not a folder", options.out_dir)


def write_models(options: argparse.Namespace, models: Sequence[Model], stem: str) -> None:
    """In the format of `-o` if that is given, else of the model read (.bnet for a graph)."""
    output = getattr(options, "output", None)
    suffix = os.path.splitext(output or options.model)[1] or ".bnet"
    if not output and any(model.from_graph for model in models):
        suffix = ".bnet"
    paths = {
        os.path.join(options.out_dir, f"{stem}-{number:0{len(str(len(models)))}}{suffix}"): model
        for number, model in enumerate(models, start=1)
    }
    os.makedirs(options.out_dir, exist_ok=True)
    for path in paths:
        check_output(options, path)
    for path, model in paths.items():
        model.save(path, force=options.force)
    print(f"Wrote {counted(len(paths), 'model')} to {options.out_dir}", file=sys.stderr)
    numbered = (n for n in os.listdir(options.out_dir) if re.fullmatch(rf"{stem}-\d+\.\w+", n))
    if older := sorted(set(numbered) - set(map(os.path.basename, paths))):
        note = f"{options.out_dir} also holds {listed(older)}, which this run did not write"
        warnings.warn(note, ReviseWarning, stacklevel=1)
