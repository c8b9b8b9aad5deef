"""The configuration of January 2025, for data that came without their own."""

import math
from collections.abc import Collection, Sequence
from statistics import fmean

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.gmacs.configuration import (
    Configuration,
    FirstYear,
    Growth,
    Molting,
    Mortality,
    Recruitment,
    Step,
)
from nsrkc_core.dataset.gmacs.parts import (
    CPUE,
    WINTER_CPUE,
    Change,
    Curve,
    IndexParameter,
    IndexRows,
    Parameter,
    Varying,
    Years,
)
from nsrkc_core.dataset.gmacs.priors import Prior
from nsrkc_core.dataset.schema import FIRST_YEAR, LENGTHS_MM, REFERENCE_SURVEY, TRAWL_PREFIX

RECRUITMENT_SD = math.exp(-0.1)
_LAST_CLASS = len(LENGTHS_MM) - 1
_RETENTION_L50_MM = {"winter": 100.49375, "summer": 104.3}
_RETENTION_SPREAD_MM = 2.48336
_SUBSISTENCE_KEEPS_FROM_MM, _SUBSISTENCE_ERROR = 94, 1e-6
_LOG_CATCHABILITY_BOUNDS = (-20.5, 20)
_WINTER_CRAB = 3000  # about how many thousand the winter pots can catch


def _free(start: float, lower: float, upper: float, prior: Prior | None = None) -> Parameter:
    return Parameter(start=start, lower=lower, upper=upper, prior=prior)


def _by_logs(start: float, lower: float, upper: float) -> Parameter:
    return _free(math.exp(start), math.exp(lower), math.exp(upper))


def _fixed(start: float, lower: float, upper: float) -> Parameter:
    return Parameter(start=start, lower=lower, upper=upper, estimated=False)


def _curve(fleets: Sequence[str], shape: str, *parameters: Parameter, one_at: int | None = None) -> Curve:
    return Curve(fleets=fleets, shape=shape, parameters=[Varying(base=own) for own in parameters], one_at=one_at)


def _anchored(fleets: Sequence[str], log_slope: float) -> Curve:
    return _curve(fleets, "anchored", _by_logs(log_slope, -11.5, 3), one_at=_LAST_CLASS)


def periods_from(starts: Sequence[int]) -> list[Years]:
    ends = [*(start - 1 for start in starts), None]
    return [Years(first=first, last=last) for first, last in zip((FIRST_YEAR, *starts), ends, strict=True)]


def _starts(data: Dataset, process: str) -> list[int]:
    return [year for name, year in data["periods"].rows if name == process]


def _retention(data: Dataset, fleet: str) -> Curve:
    """Winter's first period has no samples, and stays as it starts."""
    later = periods_from(_starts(data, f"{fleet}_retention"))[1:]
    parameters = [
        Varying(
            base=own.replace(estimated=fleet == "summer" or not later),
            changes=[Change(years=years, parameter=own) for years in later],
        )
        for own in (_free(_RETENTION_L50_MM[fleet], 50, 700), _free(_RETENTION_SPREAD_MM, 1, 20))
    ]
    return Curve(fleets=[fleet], shape="logistic", parameters=parameters)


def _for(series: Sequence[str], parameter: Parameter, years: Years | None = None) -> IndexParameter:
    rows = [IndexRows(series=name, years=years or Years()) for name in series]
    return IndexParameter(rows=rows, parameter=Varying(base=parameter))


def _cpue_catchabilities(data: Dataset, starts: Sequence[int]) -> list[IndexParameter]:
    """Starting at the index's own scale lets CPUE come in any unit."""
    found, (low, high) = [], _LOG_CATCHABILITY_BOUNDS
    for years in periods_from(starts):
        logs = [math.log(cpue / 1000) for year, cpue, _ in data["cpue"].rows if cpue and year in years]
        start = min(max(fmean(logs or [-7]), low), high)
        found.append(_for([CPUE], _by_logs(start, low, high), years))
    return found


def _surveys(data: Dataset) -> list[str]:
    sources = [source for source in data["length_compositions"].column("source") if source.startswith(TRAWL_PREFIX)]
    named = [*data["trawl"].column("survey"), *(source.removeprefix(TRAWL_PREFIX) for source in sources)]
    return list(dict.fromkeys(named)) or [REFERENCE_SURVEY]


def _trawl_catchability(survey: str) -> IndexParameter:
    return _for([survey], _fixed(1, 0.1, 2) if survey == REFERENCE_SURVEY else _free(0.8, 0.1, 2))


_TRAWL_EXTRA_CV = _fixed(0.0001, 1e-8, 2)
_CPUE_EXTRA_CV = _free(math.sqrt(math.expm1(0.1)), 0, math.sqrt(math.expm1(6)))
_WINTER_SELECTIVITY = _curve(
    ["winter", "subsistence", "winter_pot"],
    "declining",
    _free(120, 1, math.exp(6)),
    _by_logs(-2.5, -5, 1),
    *[_free(0.5, 0, 1)] * 3,
)
_SUBSISTENCE_RETENTION = _curve(
    ["subsistence"],
    "free",
    *(
        _fixed(1 - _SUBSISTENCE_ERROR if mm >= _SUBSISTENCE_KEEPS_FROM_MM else _SUBSISTENCE_ERROR, 0, 1)
        for mm in LENGTHS_MM
    ),
)
_BIOLOGY = {
    "mortality": Mortality(
        base=_fixed(0.18, 0.02, 1),
        steps=[Step(length_class=6, parameter=_free(0.5, 0.05, 1, Prior(kind="normal", centre=0, sd=0.25)))],
    ),
    "molting": Molting(
        l50=Varying(base=_free(125, math.exp(1), math.exp(5.5))), cv=Varying(base=_free(math.exp(2.5) / 125, 0.001, 1))
    ),
    "growth": Growth(alpha=_free(31.7, 0, 200), beta=_free(0.2, -1, 1), sd=_free(4, 2, 10)),
    "recruitment": Recruitment(
        log_mean=_free(6.7, 2, 12),
        mean_length=_free(72.5, 65, 130, Prior(kind="normal", centre=72.5, sd=7.25)),
        length_scale=_free(0.75, 0.01, 1.6),
        log_sd=_fixed(math.log(RECRUITMENT_SD), -15, 0.75),
        correlation=_fixed(0.001, 0, 1),
    ),
    "first_year": FirstYear(log_abundance=_free(9, 2, 15), logits=[*[_free(0, -15, 5)] * 6, _free(-1, -15, 5)]),
}


def _default(data: Dataset) -> Configuration:
    surveys = _surveys(data)
    trawl = _anchored([TRAWL_PREFIX + survey for survey in surveys], -3)
    return Configuration(
        **_BIOLOGY,
        selectivities=[trawl, _anchored(["summer"], -2), _WINTER_SELECTIVITY],
        retentions=[_retention(data, "summer"), _retention(data, "winter"), _SUBSISTENCE_RETENTION],
        catchabilities=[
            *map(_trawl_catchability, dict.fromkeys(data["trawl"].column("survey"))),
            *_cpue_catchabilities(data, _starts(data, "cpue_catchability")),
        ],
        extra_cvs=[_for([CPUE], _CPUE_EXTRA_CV), *(_for([survey], _TRAWL_EXTRA_CV) for survey in surveys)],
    )


def without_series(shared_ones: Sequence[IndexParameter], series: Collection[str]) -> list[IndexParameter]:
    rests = ((shared, [row for row in shared.rows if row.series not in series]) for shared in shared_ones)
    return [shared.replace(rows=rows) for shared, rows in rests if rows]


def _is_edited(data: Dataset, process: str) -> bool:
    return _starts(data, process) != _starts(embedded_dataset(), process)


def _with_edited_periods(own: Configuration, data: Dataset) -> Configuration:
    for fleet in ("summer", "winter"):
        if _is_edited(data, f"{fleet}_retention"):
            others = [
                curve.replace(fleets=rest)
                for curve in own.retentions
                if (rest := [name for name in curve.fleets if name != fleet])
            ]
            own = own.replace(retentions=[*others, _retention(data, fleet)])
    if _is_edited(data, "cpue_catchability"):
        trawls = without_series(own.catchabilities, [CPUE])
        own = own.replace(catchabilities=[*trawls, *_cpue_catchabilities(data, _starts(data, "cpue_catchability"))])
    return own


def _with_new_series(own: Configuration, default: Configuration, data: Dataset) -> Configuration:
    """A survey that the files lack gets the default's parameters, and the selectivity of their first trawl."""
    indexed, changes = {*data["trawl"].column("survey"), *[CPUE] * bool(data["cpue"].rows)}, {}
    for topic in ("catchabilities", "extra_cvs"):
        lacking = indexed - {row.series for shared in getattr(own, topic) for row in shared.rows}
        new = [shared for shared in getattr(default, topic) if shared.rows[0].series in lacking]
        changes[topic] = [*getattr(own, topic), *new]
    curves = list(own.selectivities)
    sampled = {*data["length_compositions"].column("source"), *(TRAWL_PREFIX + name for name in indexed)}
    for usual in default.selectivities:
        known = {fleet for curve in curves for fleet in curve.fleets}
        if new := [fleet for fleet in usual.fleets if fleet in sampled - known]:
            kin = [at for at, curve in enumerate(curves) if {*curve.fleets} & {*usual.fleets}]
            if kin:
                curves[kin[0]] = curves[kin[0]].replace(fleets=[*curves[kin[0]].fleets, *new])
            else:
                curves.append(usual.replace(fleets=new))
    return own.replace(selectivities=curves, **changes)


def with_winter_cpue(own: Configuration, data: Dataset, is_fitted: bool) -> Configuration:
    """With the parameters of that index if it is fitted, and otherwise without."""
    changes = {}
    for topic in ("catchabilities", "extra_cvs"):
        shared_ones = getattr(own, topic)
        if is_fitted == any(row.series == WINTER_CPUE for shared in shared_ones for row in shared.rows):
            continue
        if not is_fitted:
            changes[topic] = without_series(shared_ones, [WINTER_CPUE])
        elif topic == "extra_cvs":
            changes[topic] = [*shared_ones, _for([WINTER_CPUE], _TRAWL_EXTRA_CV)]
        else:
            start = fmean([cpue for _, cpue in data["winter_pot_cpue"].rows if cpue] or [10]) / _WINTER_CRAB
            changes[topic] = [*shared_ones, _for([WINTER_CPUE], _free(float(f"{start:.3g}"), 0, 1000 * start))]
    return own.replace(**changes) if changes else own


def configuration_of(data: Dataset) -> Configuration:
    """The data's own or the default, made to cover the tables. An edit to the periods table wins over the files."""
    default, detail = _default(data), data.gmacs
    if detail and detail.configuration:
        return _with_new_series(_with_edited_periods(detail.configuration, data), default, data)
    if detail and not _is_edited(data, "cpue_catchability"):
        trawls = [shared for shared in default.catchabilities if shared.rows[0].series != CPUE]
        return default.replace(catchabilities=[*trawls, *_cpue_catchabilities(data, detail.cpue_blocks)])
    return default
