"""A made-up submission that needs nothing from outside the project: a base model to 2024, and variations of it.

The product writes each folder's inputs, and its output has our own fit's numbers. So they can show how the product
behaves, but never that it agrees with GMACS.
"""

import re
from functools import cache

import pytest

from nsrkc_core import HarvestRule, assess, fit, load_dataset, lower_minima, preset
from nsrkc_core.diagnostics.minima import as_start
from nsrkc_core.handback.folder import gmacs_folder
from tests.gmacs_folders import BY_HAND, data_of, inputs_only, own_texts, pin_of, run_texts, zipped
from tests.gmacs_output import output_text

GMACS = preset("gmacs")
# Each later season repeats the catch, CPUE, survey and lengths of an earlier one.
SEASONS_REPEATED = {2022: 2010, 2023: 2011, 2024: 2014}
DATES = ("summer_open", "summer_close", "start", "end")
Q = "adfg_trawl_catchability"
M = "base_natural_mortality"
OPTIONS = BY_HAND | {
    "m_023": {"natural_mortality": 0.23},
    "one_m": {"mortality_steps_mm": (), "natural_mortality": 0.23},
    "m_block": {"mortality_block": (2017, 2018)},
    "m_two_breaks": {"mortality_steps_mm": (114, 134)},
    "m_estimated": {"freed": [M], "priors": {M: {"kind": "lognormal", "centre": 0.23, "sd": 0.1}}},
    "q_prior": {"freed": [Q], "priors": {Q: {"kind": "normal", "centre": 1, "sd": 0.1}}},
    "retention_prior": {"priors": {"log_winter_retention_l50_from_2008": {"kind": "normal", "centre": 104, "sd": 5}}},
    "emphasis": {"weight_cpue": 0.5, "weight_tag": 0.5},
    "summer_95": BY_HAND["summer_block"] | {"selectivity_shapes": {"summer": "logistic_95"}},
    "extra_cv": {"freed": ["extra_adfg_trawl_variance"]},
    "one_cpue_index": {"curve_breaks": {"cpue_catchability": []}},
    "winter_survey": {"shared_selectivity": {"winter_pot": "own"}},
}
# What is replaced in one of base's files, as (file, pattern, replacement).
EDITS = {
    "reference_points": [
        ("nsrkc.prj", r"^1980(?= .*# B_MSY period)", "1995"),
        ("nsrkc.prj", r"^1(?= +# gamma)", "0.8"),
        ("nsrkc.prj", r"^0.75(?= +# ABC)", "0.7"),
    ],
    "fleet_years": [("nsrkc.prj", r"^1980(?= .*# period of mean F)", "2015")],
    "below_bmsy": [("nsrkc.prj", r"^1980 2024(?= +# B_MSY period)", "1976 1995")],
    "maturity": [
        ("nsrkc.ctl", r"^0 0 0 1(?= .*# share mature)", "0 0.3 0.8 0.9"),
        ("nsrkc.ctl", r"\S+(?= +# weight$)", "4.6"),
    ],
    "far_retention": [
        ("nsrkc.ctl", r"^\S+ (?=.*# retention L50 of Winter_Com in period)", "164 "),
        ("nsrkc.ctl", r"^\S+ (?=.*# retention spread of Winter_Com in period)", "12 "),
    ],
    "handling": [("nsrkc.dat", r"(?<= 2 1 0 )0.2$", "0.5")],
    "recruitment": [("nsrkc.ctl", r"^-0.1(?= .*# log sd of recruitment)", "-0.6")],
    "lambdas": [("nsrkc.ctl", r"^1 1(?= .*# lambda on sample size)", "2 2")],
    "peel": [("gmacs.dat", r"^0(?= +# number of years peeled)", "3")],
    "m_spline": [("nsrkc.ctl", r"^0 0(?= .*# natural mortality)", "0 1")],
    "gamma_growth": [("nsrkc.ctl", r"^8(?= 1 0 +# growth)", "3")],
    "tier_3": [("nsrkc.prj", r"^4(?= +# tier)", "3")],
    "catch_cv_05": [("nsrkc.dat", r" 0.03(?= 1 2 )", " 0.05")],
    "catch_cv_30": [("nsrkc.dat", r" 0.03(?= 1 2 )", " 0.3")],
    "bias_correction": [("nsrkc.ctl", r"^0 0 0 0(?= +# year of the bias correction)", "1978 1990 2015 2024")],
    "f_penalty": [
        ("nsrkc.ctl", r"45.5(?= 1 .*# controls on F)", "0.5"),
        ("nsrkc.ctl", r"^1 0(?= .*# weight of the penalty)", "1 1"),
    ],
}
# We cannot fit these, so each has another's numbers: base's where its setting is to pass as harmless.
OUTPUT_FROM = {
    "m_spline": "m_023",
    "gamma_growth": "molt_block",
    "tier_3": "reference_points",
    "catch_cv_05": "base",
    "bias_correction": "base",
    "catch_cv_30": "m_023",
    "f_penalty": "reference_points",
}


@cache
def _data_to_2024():
    data = load_dataset()
    for table in ("catch", "cpue", "trawl", "length_compositions"):
        frame = data.frame(table).astype(object)
        for year, earlier in SEASONS_REPEATED.items():
            for row in frame[frame["year"] == earlier].to_dict("records"):
                dates = {name: f"{year}{str(row[name])[4:]}" for name in DATES if name in row}
                frame.loc[len(frame)] = row | dates | {"year": year}
        data = data.with_frame(table, frame)
    return data


def _written(result):
    return inputs_only(gmacs_folder(result, HarvestRule(buffer_length_independent=0.25)).texts)


@cache
def made_inputs(name):
    if name == "base":
        return _written(fit(_data_to_2024(), GMACS))
    if name == "one_index":
        trawl = _data_to_2024().frame("trawl")
        return _written(fit(_data_to_2024().with_frame("trawl", trawl[trawl["survey"] == "ADFG"]), GMACS))
    texts = dict(made_inputs("base"))
    if name == "no_control":  # so nothing undoes the thousandfold of the tag recoveries
        whole_tags = re.sub(
            r"(?<= 1993 )\d+$", lambda count: str(round(int(count[0]) / 1000)), texts["nsrkc.dat"], flags=re.MULTILINE
        )
        return {"gmacs.dat": texts["gmacs.dat"], "nsrkc.dat": whole_tags}
    if name in OPTIONS:
        return _written(fit(data_of(texts), preset("gmacs", **OPTIONS[name])))
    for file, pattern, replacement in EDITS[name]:
        texts[file], count = re.subn(pattern, replacement, texts[file], flags=re.MULTILINE)
        assert count, pattern
    return texts


@cache
def made_fit(name):
    return fit(data_of(made_inputs(name)), GMACS)


def made_ofl(name):
    return assess(made_fit(name)).ofl["length_independent"]


def shown_ofl(name):
    """As the page rounds it."""
    return pytest.approx(made_ofl(name), abs=6e-4)


def _par_text(result):
    """A folder that is written from tables, and not from another folder, starts at its fit's estimates."""
    texts = _written(fit(_data_to_2024(), GMACS.replace(start=as_start(result))))
    deviations = [float(result.estimates[f"recruitment_deviation_{year}"]) for year in result.model.years]
    return pin_of(texts, rec_dev_est=deviations)


@cache
def far_fit():
    """Base at its lower minimum, where the winter fishery keeps hardly any crab."""
    minimum, *_ = lower_minima(made_fit("base"))
    return fit(made_fit("base").model.data, GMACS.replace(start=minimum.start))


def _catch_cvs(texts):
    cvs = sorted(set(re.findall(r" (0\.\d+) 1 2 1 0 ", texts["nsrkc.dat"])))
    return "".join(["\nCatch_fit_summary: dataframe\nCV Type\n", *(f" {cv} Retained \n" for cv in cvs), ">EOD<"])


def _penalties(texts):
    weights = re.search(r"^(.*)# weight of the penalty", texts["nsrkc.ctl"], re.MULTILINE)[1].split()
    return f"\n--Penalties: list\n2. Mean_F: 0.0 {float(weights[1])} 0.0\n>EOL<"


@cache
def made_texts(name):
    """A folder with its output. That of "stale" is an old copy, and "far_run" ended at another minimum than we do."""
    if name == "stale":
        return made_inputs("one_cpue_index") | {"Gmacsall.out": output_text(made_fit("base"), "2.20.18")}
    if name == "far_run":
        return made_inputs("base") | {"Gmacsall.out": output_text(far_fit()), "gmacs.par": _par_text(far_fit())}
    texts = made_inputs(name)
    output = output_text(made_fit(OUTPUT_FROM.get(name, name)))
    if name in OUTPUT_FROM or name == "base":  # by which the product tells whose output it is
        output += _catch_cvs(texts) + _penalties(texts)
    if name == "peel":  # GMACS calculates no reference points for a peeled run
        output = re.sub(r"^(BMSY|Bcurr/BMSY|OFL\(tot\)) : .*", r"\1 : 0 0", output, flags=re.MULTILINE)
    if name == "base":
        return texts | {"Gmacsall.out": output, "gmacs.par": _par_text(made_fit(name))}
    return texts | {"Gmacsall.out": output}


def made_data(name):
    return data_of(made_texts(name))


def starting_data(name):
    """The embedded data, the folder that we write from them, the author's January folder, or one of those above."""
    if name == "embedded":
        return load_dataset()
    if name == "own":
        return data_of(own_texts())
    return data_of(run_texts(name)) if name == "january" else made_data(name)


def made_and_real(made, real):
    """Cases of (texts_of, name). The real ones are for layouts, comments and structures that we do not write."""
    return [
        *(pytest.param(made_texts, name, id=f"made-{name}") for name in made),
        *(pytest.param(run_texts, name, id=name, marks=pytest.mark.real_files) for name in real),
    ]


def bring(client, *names):
    return client.upload("upload", "models.zip", zipped({name: made_texts(name) for name in names}))


def bring_real(client, *names):
    return client.upload("upload", "models.zip", zipped({name: run_texts(name) for name in names}))
