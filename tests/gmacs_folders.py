"""GMACS folders to read, change and upload."""

import io
import math
import zipfile
from functools import cache

from nsrkc_core import assess, fit, preset
from nsrkc_core.diagnostics.judging import judged_by_its_run
from nsrkc_core.handback.folder import NOTE_NAME, gmacs_folder
from nsrkc_core.inputs.archives import File, read_path
from nsrkc_core.inputs.gmacs.folder import read_gmacs_files
from nsrkc_core.inputs.gmacs.writing.wanted import original_folder
from tests.helpers import shared

REFUSED = {"m_spline": "a spline over the years", "gamma_growth": "gamma increments", "tier_3": "the tier is 3"}
FOLLOWED = [
    "base",
    "m_023",
    "one_m",
    "m_estimated",
    "m_two_breaks",
    "m_block",
    "molt_block",
    "adfg_selectivity",
    "summer_block",
    "free_trawl",
    "dome_summer",
    "winter_survey",
    "retention_prior",
    "far_retention",
    "q_prior",
    "q_mirror",
    "extra_cv",
    "emphasis",
    "lambdas",
    "robust",
    "recruitment",
    "reference_points",
    "below_bmsy",
    "maturity",
    "handling",
    "peel",
    "one_index",
    "one_cpue_index",
    "shells_pooled",
    "no_shell",
    "fitted_discards",
    "winter_cpue",
    "gamma_prior",
]
# The options that make base into another of the runs.
BY_HAND = {
    "adfg_selectivity": {"shared_selectivity": {"adfg_trawl": "own"}, "selectivity_shapes": {"adfg_trawl": "logistic"}},
    "summer_block": {"selectivity_shapes": {"summer": "logistic"}, "curve_breaks": {"summer_selectivity": [2008]}},
    "dome_summer": {"selectivity_shapes": {"summer": "dome"}},
    "free_trawl": {"selectivity_shapes": {"trawl": "free"}},
    "molt_block": {"curve_breaks": {"molting": [2008]}},
    "q_mirror": {"shared_catchability": {"nbs_trawl": "nmfs_trawl"}},
    "robust": {"robust_lengths": True},
    "no_shell": {"pool_shells": True},
    "fitted_discards": {"fit_discards": True},
    "winter_cpue": {"weight_wcpue": 1},
    "gamma_prior": {
        "freed": ["adfg_trawl_catchability"],
        "priors": {"adfg_trawl_catchability": {"kind": "gamma", "centre": 1, "sd": 0.1}},
    },
}


def run_texts(name):
    """The files of one of the real runs, by name."""
    folder = shared("gmacs" if name == "january" else f"gmacs-runs/{name}")
    return {file.name: file.content.decode() for file in read_path(folder) if "/" not in file.name}


@cache
def own_texts(**options):
    """A folder that needs nothing from outside the project: the gmacs model on the embedded data, as written here."""
    return inputs_only(gmacs_folder(fit(None, preset("gmacs", **options))).texts)


def with_output(texts):
    """With a Gmacsall.out that has our own fit's numbers, as a run that agrees would."""
    result = fit(data_of(texts), preset("gmacs"))
    status = assess(result)
    lines = [
        "## GMACS Version 2.20.32; written by a test",
        "Stock being assessed: Norton_Sound_test",
        "Weight unit: 1000_lbs",
        "Number of size classes: 8",
        f"BMSY : {1000 * status.bmsy} 0",
        f"Bcurr/BMSY : {status.ratio} 0",
        f"OFL(tot) : {1000 * status.ofl['length_independent']} 0",
        "Summary: dataframe",
        "Year SSB Recruit_male",
        *(f"{year} {1000 * status.mmb_by_year[year]} 500" for year in result.model.years),
        ">EOD<",
        "Index_fit_summary: dataframe",
        "Year Fleet Index actual_CV Predicted",
        ">EOD<",
    ]
    return texts | {"Gmacsall.out": "\n".join(lines)}


def inputs_only(texts):
    return {name: text for name, text in texts.items() if name not in ("Gmacsall.out", "gmacs.par", NOTE_NAME)}


@cache
def _data_of(files):
    return judged_by_its_run(read_gmacs_files([File(name, text.encode()) for name, text in files], "folder").data)


def data_of(texts):
    """A dataset is immutable, so tests can share the reading of a folder."""
    return _data_of(tuple(texts.items()))


def zipped(folders):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for folder, texts in folders.items():
            for name, text in texts.items():
                archive.writestr(f"{folder}/{name}", text)
    return content.getvalue()


def with_word(text, line, position, word):
    """With one word of a line replaced. Both count from 1."""
    lines = text.split("\n")
    words, _, comment = lines[line - 1].partition("#")
    words = words.split()
    words[position - 1] = word
    lines[line - 1] = f"{' '.join(words)} #{comment}"
    return "\n".join(lines)


def in_layout(texts, version, growth="0", effort="0"):
    """One of `own_texts` as a later GMACS takes it. The header still names 2.20.32."""
    added = {"nsrkc.ctl": ("form of the recruits' lengths\n", f"{growth} # copy growth\n")}
    added |= {"nsrkc.dat": ("format of the catches\n", f"{effort} # effort\n")} if version == "2.20.37" else {}
    return texts | {name: texts[name].replace(after, after + line) for name, (after, line) in added.items()}


def pin_of(texts, **changes):
    """A gmacs.pin that holds a folder's own starting values, but for any arrays given."""
    given, arrays = original_folder(data_of(texts)), {}
    for row, array, logged in given.model.control.reader.parameter_rows:
        start = row["initial value"].value
        arrays.setdefault(array, []).append(math.log(start) if logged else start)
    arrays |= {"rec_dev_est": [0] * len(given.data.years), "par_devs": [0], **changes}
    return "".join(f"# {name}:\n{' '.join(map(repr, values))}\n" for name, values in arrays.items())


def on_disk(path, texts):
    for name, text in texts.items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return path
