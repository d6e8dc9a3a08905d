"""The headings of columns that name no node."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Literal

ROLES = {
    "id": "id",
    "time": "time",
    "step": "time",
    **{f"time{gap}{word}": "time" for gap in ("", " ", "_", ".") for word in ("point", "step")},
    "perturbation": "perturbation",
    "perturbations": "perturbation",
}
LIKE_TIME = r"(?i)(time|t|hours?|h|minutes?|min|days?)(?![a-z]).*"

BareName = Literal["refused", "input", "applied", "doubtful", "lost"]
"""What a node's name alone means in a column of perturbations: nothing; on, for an input; on;
on, with a warning, as geneticists write a null allele so; off."""


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


_PERTURBING: dict[str, BareName] = {
    **dict.fromkeys(_words("perturbation, intervention"), "refused"),
    **dict.fromkeys(_words("mutant, mutation, drug, compound"), "input"),
    **dict.fromkeys(_words("treatment, pretreatment, stimulus, stimuli, stimulation"), "applied"),
    **dict.fromkeys(_words("overexpression, over expression, oe"), "applied"),
    "genotype": "doubtful",
    **dict.fromkeys(_words("knockout, knock out, ko, knockdown, knock down, deletion"), "lost"),
    **dict.fromkeys(_words("inhibitor, inhibition, sirna, shrna, rnai"), "lost"),
}
_NOTES = _words(
    "note, comment, remark, description, detail, reference, ref, citation, paper, pmid, pubmed, "
    "doi, url, link, author, year, date, operator, experimenter, figure, fig, method, assay, "
    "antibody, evidence"
)
_LABELS = _words(
    "label, group, replicate, rep, repeat, batch, run, plate, well, lane, blot, gel, mouse, "
    "animal, donor, patient, tissue, cell type, cell line, cluster, barcode, sample"
)
_CONDITIONS = _words("condition, source, input, strain, background")
_CONTROLS = _words(
    "control, control condition, compared to, compared with, relative to, versus, vs"
)
_QUANTITIES = _words("dose, concentration, conc, duration")


def perturbing(heading: str) -> BareName | None:
    """What a bare name means under this heading, if it is one of perturbations."""
    return _PERTURBING.get(_stem(heading))


def has_role(heading: str) -> bool:
    """Whether it heads the ids, the times or some of the perturbations."""
    return heading.lower() in ROLES or _stem(heading) in _PERTURBING


def heads_notes(heading: str) -> bool:
    return _stem(heading) in _NOTES


def heads_labels(heading: str) -> bool:
    return _stem(heading) in _LABELS


def heads_conditions(heading: str) -> bool:
    """Such a column holds clamps in one table, and labels in another."""
    return _stem(heading) in _CONDITIONS


def heads_controls(heading: str) -> bool:
    return _stem(heading) in _CONTROLS


def heads_costs(heading: str) -> bool:
    return _stem(heading) in ("cost", "price")


def heads_inputs(heading: str) -> bool:
    """As boolmore's `Source` does."""
    return _stem(heading) in ("source", "input")


def heads_cell_lines(heading: str) -> bool:
    return _stem(heading) in ("cell line", "cellline")


def heads_quantities(heading: str) -> bool:
    """Times and doses tell conditions apart, though their units make them look like labels."""
    return bool(re.fullmatch(LIKE_TIME, heading)) or _stem(heading) in _QUANTITIES


@lru_cache(maxsize=1024)  # it is asked of the first rows of every table
def _stem(heading: str) -> str:
    """In lower case, without a plural, a number or a bracket: `Treatments 2 (24 h)`."""
    words = re.sub(r"[\s_.-]+", " ", heading[:100].partition("(")[0].lower())
    stem = words.rstrip("0123456789 #").removesuffix(" id").removesuffix(" no").strip()
    return stem if stem.endswith(("us", "vs")) else stem.removesuffix("s")
