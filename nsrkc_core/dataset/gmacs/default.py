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
_SUBSISTENCE_KEEPS_FROM_MM = 94
_SUBSISTENCE_ERROR = 1e-6  # keeps its retention clear of 0 and 1
_LOG_CATCHABILITY_BOUNDS = (-20.5, 20)
_SUMMER_CRAB = 1000  # about how many thousand the summer pots can catch
_USUAL_LOG_CATCHABILITY = -7  # for a period without any CPUE
_USUAL_WINTER_CPUE = 10
_INDEX_TOPICS = ("catchabilities", "extra_cvs")
_WINTER_CRAB = 3000  # about how many thousand the winter pots can catch


def _estimated(start: float, lower: float, upper: float, prior: Prior | None = None) -> Parameter:
    return Parameter(start=start, lower=lower, upper=upper, prior=prior)


def _by_logs(start: float, lower: float, upper: float) -> Parameter:
    return _estimated(math.exp(start), math.exp(lower), math.exp(upper))


def _fixed(start: float, lower: float, upper: float) -> Parameter:
    return Parameter(start=start, lower=lower, upper=upper, estimated=False)


def _curve(fleets: Sequence[str], shape: str, *parameters: Parameter, one_at: int | None = None) -> Curve:
    steady = [Varying(base=parameter) for parameter in parameters]
    return Curve(fleets=fleets, shape=shape, parameters=steady, one_at=one_at)


def _anchored(fleets: Sequence[str], log_slope: float) -> Curve:
    return _curve(fleets, "anchored", _by_logs(log_slope, -11.5, 3), one_at=_LAST_CLASS)


def periods_from(starts: Sequence[int]) -> list[Years]:
    """The periods into which these first years divide all time."""
    ends = [*(start - 1 for start in starts), None]
    return [Years(first=first, last=last) for first, last in zip((FIRST_YEAR, *starts), ends, strict=True)]


def _period_starts(data: Dataset, process: str) -> list[int]:
    return [year for name, year in data["periods"].rows if name == process]


def _retention(data: Dataset, fleet: str) -> Curve:
    """Winter's first period has no samples, and stays as it starts."""
    later = periods_from(_period_starts(data, f"{fleet}_retention"))[1:]
    l50 = _estimated(_RETENTION_L50_MM[fleet], 50, 700)
    spread = _estimated(_RETENTION_SPREAD_MM, 1, 20)
    parameters = [
        Varying(
            base=parameter.replace(estimated=fleet == "summer" or not later),
            changes=[Change(years=years, parameter=parameter) for years in later],
        )
        for parameter in (l50, spread)
    ]
    return Curve(fleets=[fleet], shape="logistic", parameters=parameters)


def _for_series(series: Sequence[str], parameter: Parameter, years: Years | None = None) -> IndexParameter:
    rows = [IndexRows(series=name, years=years or Years()) for name in series]
    return IndexParameter(rows=rows, parameter=Varying(base=parameter))


def _cpue_catchabilities(data: Dataset, starts: Sequence[int]) -> list[IndexParameter]:
    """Starting at the index's own scale lets CPUE come in any unit."""
    lower, upper = _LOG_CATCHABILITY_BOUNDS
    catchabilities = []
    for years in periods_from(starts):
        logs = [math.log(cpue / _SUMMER_CRAB) for year, cpue, _ in data["cpue"].rows if cpue and year in years]
        start = min(max(fmean(logs), lower), upper) if logs else _USUAL_LOG_CATCHABILITY
        catchabilities.append(_for_series([CPUE], _by_logs(start, lower, upper), years))
    return catchabilities


def _surveys(data: Dataset) -> list[str]:
    sources = [source for source in data["length_compositions"].column("source") if source.startswith(TRAWL_PREFIX)]
    named = [*data["trawl"].column("survey"), *(source.removeprefix(TRAWL_PREFIX) for source in sources)]
    return list(dict.fromkeys(named)) or [REFERENCE_SURVEY]


def _trawl_catchability(survey: str) -> IndexParameter:
    return _for_series([survey], _fixed(1, 0.1, 2) if survey == REFERENCE_SURVEY else _estimated(0.8, 0.1, 2))


_TRAWL_EXTRA_CV = _fixed(0.0001, 1e-8, 2)
_CPUE_EXTRA_CV = _estimated(math.sqrt(math.expm1(0.1)), 0, math.sqrt(math.expm1(6)))
_WINTER_SELECTIVITY = _curve(
    ["winter", "subsistence", "winter_pot"],
    "declining",
    _estimated(120, 1, math.exp(6)),
    _by_logs(-2.5, -5, 1),
    *[_estimated(0.5, 0, 1)] * 3,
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
        steps=[Step(length_class=6, parameter=_estimated(0.5, 0.05, 1, Prior(kind="normal", centre=0, sd=0.25)))],
    ),
    "molting": Molting(
        l50=Varying(base=_estimated(125, math.exp(1), math.exp(5.5))),
        cv=Varying(base=_estimated(math.exp(2.5) / 125, 0.001, 1)),
    ),
    "growth": Growth(alpha=_estimated(31.7, 0, 200), beta=_estimated(0.2, -1, 1), sd=_estimated(4, 2, 10)),
    "recruitment": Recruitment(
        log_mean=_estimated(6.7, 2, 12),
        mean_length=_estimated(72.5, 65, 130, Prior(kind="normal", centre=72.5, sd=7.25)),
        length_scale=_estimated(0.75, 0.01, 1.6),
        log_sd=_fixed(math.log(RECRUITMENT_SD), -15, 0.75),
        correlation=_fixed(0.001, 0, 1),
    ),
    "first_year": FirstYear(
        log_abundance=_estimated(9, 2, 15), logits=[*[_estimated(0, -15, 5)] * 6, _estimated(-1, -15, 5)]
    ),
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
            *_cpue_catchabilities(data, _period_starts(data, "cpue_catchability")),
        ],
        extra_cvs=[
            _for_series([CPUE], _CPUE_EXTRA_CV),
            *(_for_series([survey], _TRAWL_EXTRA_CV) for survey in surveys),
        ],
    )


def without_series(shared_ones: Sequence[IndexParameter], series: Collection[str]) -> list[IndexParameter]:
    """Without the rows of these series, and without any parameter that only they used."""
    kept = []
    for shared in shared_ones:
        rows = [row for row in shared.rows if row.series not in series]
        if rows:
            kept.append(shared.replace(rows=rows))
    return kept


def _series_covered(shared_ones: Sequence[IndexParameter]) -> set[str]:
    return {row.series for shared in shared_ones for row in shared.rows}


def _without_fleet(curves: Sequence[Curve], fleet: str) -> list[Curve]:
    kept = []
    for curve in curves:
        others = [name for name in curve.fleets if name != fleet]
        if others:
            kept.append(curve.replace(fleets=others))
    return kept


def _is_edited(data: Dataset, process: str) -> bool:
    return _period_starts(data, process) != _period_starts(embedded_dataset(), process)


def _with_cpue_periods(configuration: Configuration, data: Dataset, starts: Sequence[int]) -> Configuration:
    others = without_series(configuration.catchabilities, [CPUE])
    return configuration.replace(catchabilities=[*others, *_cpue_catchabilities(data, starts)])


def _with_edited_periods(configuration: Configuration, data: Dataset) -> Configuration:
    for fleet in ("summer", "winter"):
        if _is_edited(data, f"{fleet}_retention"):
            others = _without_fleet(configuration.retentions, fleet)
            configuration = configuration.replace(retentions=[*others, _retention(data, fleet)])
    if _is_edited(data, "cpue_catchability"):
        return _with_cpue_periods(configuration, data, _period_starts(data, "cpue_catchability"))
    return configuration


def _with_new_fleets(curves: Sequence[Curve], defaults: Sequence[Curve], sampled: Collection[str]) -> list[Curve]:
    """A sampled fleet without a curve joins one that it shares by default, or else gets the default's."""
    curves = list(curves)
    for default in defaults:
        known = {fleet for curve in curves for fleet in curve.fleets}
        new = [fleet for fleet in default.fleets if fleet in sampled and fleet not in known]
        if not new:
            continue
        for position, curve in enumerate(curves):
            if set(curve.fleets) & set(default.fleets):
                curves[position] = curve.replace(fleets=[*curve.fleets, *new])
                break
        else:
            curves.append(default.replace(fleets=new))
    return curves


def _with_new_series(configuration: Configuration, default: Configuration, data: Dataset) -> Configuration:
    """A survey that the files lack gets the default's parameters, and the selectivity of their first trawl."""
    indexed = set(data["trawl"].column("survey"))
    if data["cpue"].rows:
        indexed.add(CPUE)
    changes = {}
    for topic in _INDEX_TOPICS:
        shared_ones = getattr(configuration, topic)
        lacking = indexed - _series_covered(shared_ones)
        new = [shared for shared in getattr(default, topic) if shared.rows[0].series in lacking]
        changes[topic] = [*shared_ones, *new]
    sampled = {*data["length_compositions"].column("source"), *(TRAWL_PREFIX + name for name in indexed)}
    selectivities = _with_new_fleets(configuration.selectivities, default.selectivities, sampled)
    return configuration.replace(selectivities=selectivities, **changes)


def _winter_catchability(data: Dataset) -> Parameter:
    values = [cpue for _, cpue in data["winter_pot_cpue"].rows if cpue]
    start = (fmean(values) if values else _USUAL_WINTER_CPUE) / _WINTER_CRAB
    return _estimated(float(f"{start:.3g}"), 0, 1000 * start)


def with_winter_cpue(configuration: Configuration, data: Dataset, is_fitted: bool) -> Configuration:
    """With the parameters of that index if it is fitted, and otherwise without."""
    changes = {}
    for topic in _INDEX_TOPICS:
        shared_ones = getattr(configuration, topic)
        is_covered = WINTER_CPUE in _series_covered(shared_ones)
        if is_covered and not is_fitted:
            changes[topic] = without_series(shared_ones, [WINTER_CPUE])
        elif is_fitted and not is_covered:
            parameter = _TRAWL_EXTRA_CV if topic == "extra_cvs" else _winter_catchability(data)
            changes[topic] = [*shared_ones, _for_series([WINTER_CPUE], parameter)]
    return configuration.replace(**changes) if changes else configuration


def configuration_of(data: Dataset) -> Configuration:
    """The data's own or the default, made to cover the tables. An edit to the periods table wins over the files."""
    default = _default(data)
    detail = data.gmacs
    if detail and detail.configuration:
        return _with_new_series(_with_edited_periods(detail.configuration, data), default, data)
    if detail and not _is_edited(data, "cpue_catchability"):
        return _with_cpue_periods(default, data, detail.cpue_blocks)
    return default
