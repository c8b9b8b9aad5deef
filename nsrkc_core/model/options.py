"""Every setting that changes the fit. The defaults are Model 21.0."""

from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from nsrkc_core.dataset.gmacs.parts import Name, Year
from nsrkc_core.dataset.gmacs.priors import Prior
from nsrkc_core.dataset.limits import MAX_PERIODS
from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR, LENGTHS_MM
from nsrkc_core.settings import NamedValues, Settings, by_name

LARGEST_WEIGHT = 1000
Weight = Annotated[float, Field(ge=0, le=LARGEST_WEIGHT)]
Positive = Annotated[float, Field(ge=0.001, le=10)]
ByName = Annotated[tuple[tuple[Name, Name], ...], *by_name]
Breaks = Annotated[
    tuple[Year, ...], Field(max_length=MAX_PERIODS), AfterValidator(lambda years: tuple(sorted({*years})))
]

ASSUMED_MORTALITY = 0.18
LOWEST_SET_MORTALITY, HIGHEST_SET_MORTALITY = 0.01, 1  # the limits of the setting
MORTALITY_BOUNDS = (0.02, 1)  # where it is estimated
ESTIMATED_MORTALITY = "natural_mortality_at_all_lengths"  # the parameter of mortality_form="estimated"
GMACS_MORTALITY = "base_natural_mortality"  # the GMACS form's, once it is freed

TERM_NAMES = {
    "TSA": "Trawl abundance",
    "CPUE": "Summer CPUE",
    "TLP": "Trawl length composition",
    "WLP": "Winter pot length composition",
    "CLP": "Summer retained length composition",
    "OBS": "Observer length composition",
    "WCLP": "Winter retained length composition",
    "DIS": "Summer discards",
    "REC": "Recruitment deviations",
    "TAG": "Tag recoveries",
    "WCPUE": "Winter pot CPUE",
    "FLOOR": "Penalty for catch above the stock",
    "INIT": "First-year lengths",
    "PRIOR": "Priors",
}
WEIGHTED_TERMS = tuple(term for term in TERM_NAMES if term not in ("FLOOR", "INIT", "PRIOR"))
_ONLY_GMACS = {
    "mortality_steps_mm",
    "mortality_block",
    "priors",
    "freed",
    "pool_shells",
    "robust_lengths",
    "fit_discards",
    "selectivity_shapes",
    "shared_selectivity",
    "shared_catchability",
    "curve_breaks",
}
# Every other setting is fixed by GMACS's configuration.
_GMACS_SETTINGS = {
    *_ONLY_GMACS,
    "form",
    "natural_mortality",
    "last_year",
    "handling_mortality",
    "discard_older_correction",
    "fixed",
    "start",
    "discard_series",
    "discard_cv",
    "winter_cpue_cv",
    *(f"weight_{term.lower()}" for term in WEIGHTED_TERMS),
}


def weight_setting(term: str) -> str:
    return f"weight_{term.lower()}"


class ModelOptions(Settings):
    """`fixed` and `start` map parameter names to fixed and to starting values. docs/model.md explains each option."""

    form: Literal["admb", "gmacs"] = "admb"
    natural_mortality: float = Field(ASSUMED_MORTALITY, ge=LOWEST_SET_MORTALITY, le=HIGHEST_SET_MORTALITY)
    mortality_form: Literal["large_crab", "constant", "by_length", "estimated"] = "large_crab"
    selectivity_form: Literal["logistic", "free"] = "logistic"
    trawl_fully_selected_mm: int = 104
    summer_fully_selected_mm: int = 104
    retention_by_shell: bool = False
    retention_by_period: bool = True
    free_winter_classes: int = Field(3, ge=0, le=6)
    cpue_series: Literal["by_period", "single_glm"] = "by_period"
    trawl_catchability: Literal["separate", "shared", "adfg", "both"] = "separate"
    catchability_above_one: bool = False
    last_year: int | None = Field(None, ge=FIRST_YEAR, le=LAST_YEAR)
    handling_mortality: float = Field(0.2, ge=0, le=1)
    discard_series: Literal["table", "LNR", "LNR2", "Sub", "Sub2", "Ratio"] = "table"
    discard_older_correction: bool = False
    discard_cv: Positive = 0.3
    winter_cpue_cv: Positive = 0.3
    recruitment_sd: Positive = 0.5
    kappa: float = Field(0.001, ge=1e-8, le=0.1)
    trawl_sample_share: Positive = 0.5
    trawl_sample_cap: float = Field(20, ge=0.1, le=10_000)
    pot_sample_share: Positive = 0.1
    pot_sample_cap: float = Field(10, ge=0.1, le=10_000)
    tag_sample_share: Positive = 0.5
    weight_tsa: Weight = 1
    weight_cpue: Weight = 1
    weight_tlp: Weight = 1
    weight_wlp: Weight = 1
    weight_clp: Weight = 1
    weight_obs: Weight = 1
    weight_wclp: Weight = 1
    weight_dis: Weight = 1
    weight_rec: Weight = 1
    weight_tag: Weight = 1
    weight_wcpue: Weight = 0
    mortality_steps_mm: tuple[int, ...] | None = None
    mortality_block: tuple[Year, Year] | tuple[()] | None = None
    priors: Annotated[tuple[tuple[str, Prior | None], ...], *by_name] = ()
    freed: Annotated[tuple[str, ...], Field(max_length=600), AfterValidator(lambda names: tuple(sorted({*names})))] = ()
    selectivity_shapes: ByName = ()
    shared_selectivity: ByName = ()
    shared_catchability: ByName = ()
    curve_breaks: Annotated[tuple[tuple[Name, Breaks], ...], *by_name] = ()
    pool_shells: bool = False
    robust_lengths: bool | None = None
    fit_discards: bool = False

    fixed: NamedValues = ()
    start: NamedValues = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name, default in self.lacking().items():
            if getattr(self, name) != default:
                form = "GMACS" if self.form == "gmacs" else "assessment's own"
                other = "the assessment's own form, as in Model 21.0" if self.form == "gmacs" else "the model gmacs"
                raise ValueError(f"the {form} form has no setting {name.replace('_', ' ')}: for that, use {other}")
        steps = self.mortality_steps_mm or ()
        if list(steps) != sorted({*steps} & {*LENGTHS_MM[1:]}):
            raise ValueError(f"M can step only at rising lengths among {', '.join(map(str, LENGTHS_MM[1:]))} mm")
        if self.mortality_block and self.mortality_block[1] < self.mortality_block[0]:
            raise ValueError("the years of another M end before they start")
        if not {self.trawl_fully_selected_mm, self.summer_fully_selected_mm} <= set(LENGTHS_MM):
            raise ValueError(f"a fully selected length must be the start of a length class: {LENGTHS_MM}")
        if self.estimates_mortality and self.natural_mortality != ASSUMED_MORTALITY:
            raise ValueError(f"this model estimates M, so to set it, fix the parameter {self.mortality_parameter}")
        return self

    @property
    def estimates_mortality(self) -> bool:
        """Whether the base M is a parameter. Where M is estimated by length, the base M is still the setting."""
        return self.mortality_form == "estimated" or GMACS_MORTALITY in self.freed

    @property
    def fits_discards(self) -> bool:
        """Whether their weight applies. In the GMACS form it takes `fit_discards`, or the choice of a method."""
        return self.form != "gmacs" or self.fit_discards or self.discard_series != "table"

    @property
    def mortality_parameter(self) -> str:
        """The name of the base M's parameter, where it is estimated."""
        return GMACS_MORTALITY if self.form == "gmacs" else ESTIMATED_MORTALITY

    def with_mortality(self, mortality: float) -> Self:
        """The base M set to a value. That fixes it where it is estimated."""
        if self.estimates_mortality:
            return self.replace(fixed={**dict(self.fixed), self.mortality_parameter: mortality})
        return self.replace(natural_mortality=mortality)

    def weight(self, term: str) -> float:
        if term not in WEIGHTED_TERMS:
            return 1
        if term == "DIS" and not self.fits_discards:
            return 0
        return getattr(self, weight_setting(term))

    def has(self, setting: str) -> bool:
        return setting in _GMACS_SETTINGS if self.form == "gmacs" else setting not in _ONLY_GMACS

    def lacking(self) -> dict[str, Any]:
        """The settings that this form does not have, at the defaults where they must stay."""
        return _lacking(self.form)


@cache
def _lacking(form: str) -> dict[str, Any]:
    options = ModelOptions.model_construct(form=form)  # type: ignore[arg-type]
    return {name: field.default for name, field in ModelOptions.model_fields.items() if not options.has(name)}
