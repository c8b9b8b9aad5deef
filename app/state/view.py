"""The view: everything that a link holds. Links omit defaults, so changing a default here needs a new link version."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from app.state.deliberation import Deliberation, RequestText
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.limits import MAX_ROWS, MAX_YEARS
from nsrkc_core.dataset.schema import FIRST_YEAR, INPUT_TABLES, LAST_YEAR
from nsrkc_core.dataset.specifications import published_specifications, specifications_table, with_published_years
from nsrkc_core.dataset.table import Table
from nsrkc_core.diagnostics.jitter import MAX_STARTS
from nsrkc_core.diagnostics.profile import MAX_POINTS, NATURAL_MORTALITY
from nsrkc_core.diagnostics.residuals import COMPOSITION_GROUPS
from nsrkc_core.diagnostics.retrospective import MAX_PEELS
from nsrkc_core.discards.seasons import PartialFishery
from nsrkc_core.discards.unobserved import UNOBSERVED_METHODS
from nsrkc_core.errors import quoted
from nsrkc_core.harvest.rule import FORMULA_DEFAULTS, HarvestRule, OflFormula, OflRule, rule_for_model
from nsrkc_core.model.gmacs.configured import options_for_data, own_configuration
from nsrkc_core.model.options import ModelOptions
from nsrkc_core.model.presets import PRESETS, preset
from nsrkc_core.projection.outlook import HIGHEST_FIRST_ABC, LONGEST_OUTLOOK
from nsrkc_core.settings import NamedValues, Settings

EMBEDDED = "2021"
MAX_MODELS = 16
MAX_ASKED_RUNS = 8
LONGEST_NAME = 120
MOST_LOOP_REPLICATES = 100


def _one_of(choices: tuple[str, ...]) -> AfterValidator:
    def check(value: str) -> str:
        if value not in choices:
            raise ValueError(f"{quoted(value)} is not one of {', '.join(choices)}")
        return value

    return AfterValidator(check)


StoredId = Annotated[str, Field(pattern=r"^(2021|[0-9a-f]{24})$")]
Word = Annotated[str, Field(max_length=80)]
RequestId = Annotated[str, Field(min_length=1, max_length=24)]
TableName = Annotated[str, _one_of(tuple(INPUT_TABLES))]
Appendix = Literal["fits", "diagnostics", "comparison", "models", "discards"]
DecisionStep = Literal["last_year", "model", "buffer", "reasons", "requests", "minutes", "next_year"]
Slot = Annotated[int, Field(ge=0, lt=MAX_MODELS)]


class FitSpec(Settings):
    """What decides a fit."""

    options: ModelOptions = ModelOptions()
    data: StoredId = EMBEDDED
    left_out: tuple[tuple[Word, Word], ...] = Field((), max_length=MAX_ROWS)


class Scenario(FitSpec):
    """`model` is the preset that the options started from, and `origin` the data before any edit.

    With `held_at`, the estimates come from that fit instead of a new one, apart from those `moved` by hand.
    """

    model: Annotated[str, _one_of(tuple(PRESETS))] = "21.0"
    origin: StoredId = EMBEDDED
    # All count as given, or a default, which links leave out, would give way to a GMACS model's own value.
    harvest: Annotated[HarvestRule, AfterValidator(lambda rule: rule.with_defaults())] = HarvestRule().with_defaults()
    held_at: FitSpec | None = None
    moved: NamedValues = ()

    @field_validator("harvest")
    @classmethod
    def _suited_to_the_form(cls, rule: HarvestRule, known: ValidationInfo) -> HarvestRule:
        """A form's own formula is held as None, so that to choose it is no change, and any form can be switched to."""
        options = known.data.get("options")
        if options is None or options.form == "gmacs":
            return rule.for_any_form()
        if any(getattr(rule, name) is not None for name in FORMULA_DEFAULTS):
            return rule.replace(**FORMULA_DEFAULTS)
        return rule

    @classmethod
    def of(cls, model: str, data: Dataset, stored_id: str = EMBEDDED, **options: Any) -> Self:
        """A model as it comes. For a GMACS model with its own files, that is with their M and harvest rule."""
        model_options = options_for_data(data, preset(model, **options))
        harvest = rule_for_model(own_configuration(data, model_options))
        return cls(model=model, options=model_options, harvest=harvest, data=stored_id, origin=stored_id)

    @property
    def spec(self) -> FitSpec:
        return FitSpec(options=self.options, data=self.data, left_out=self.left_out)

    def without_buffers(self) -> Self:
        """The decision has a buffer of its own, so a scenario's buffers do not describe it."""
        return self.replace(harvest=self.harvest.with_buffers_of(HarvestRule()))

    def with_formula(self, formula: OflFormula | None) -> Self:
        return self.replace(harvest=self.harvest.replace(ofl_formula=formula))

    def model_alone(self) -> Self:
        """Without the buffers and the OFL's formula, which are the Team's to choose for any model."""
        return self.without_buffers().with_formula(None)


class ModelEntry(Settings):
    """A model in the review's list: a scenario or a stored GMACS run. `slot` is its identity.

    A variation that was kept has a `parent`. A run that came in a folder has that folder's `data`.
    """

    slot: Slot
    name: str = Field(min_length=1, max_length=LONGEST_NAME + 4)
    scenario: Scenario | None = None
    run: StoredId | None = None
    hidden: bool = False
    parent: Slot | None = None
    data: StoredId | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.scenario is None) == (self.run is None):
            raise ValueError("a model needs either a scenario or a GMACS run")
        return self


class ChosenModel(Settings):
    """A copy of a scenario as it was when chosen. `slot` and `name` are its entry's, if it had one.

    Once that entry is `removed` it has no slot, since the next model to be added may take that.
    """

    name: str = Field(min_length=1, max_length=LONGEST_NAME + 4)
    slot: Slot | None = None
    scenario: Scenario
    removed: bool = False


class AskedRun(ChosenModel):
    """A run asked of the author. The folders `seen` were there already, so none is an attempt at it."""

    seen: tuple[StoredId, ...] = Field((), max_length=MAX_MODELS)


class OlderRunRequest(AskedRun, RequestText):
    """A request for a run, as views held it before the list of requests did."""


class Decision(Settings):
    """It is made once it has a model and a buffer. With no `formula`, the chosen model's own applies.

    Only an older view has `asked`, and only until a page shows it: see `with_runs_in_the_list` in migration.py.
    """

    chosen: ChosenModel | None = None
    rule: OflRule = "length_independent"
    buffer: float | None = Field(None, ge=0, lt=1)
    formula: OflFormula | None = None
    deliberation: Deliberation = Deliberation()
    asked: tuple[OlderRunRequest, ...] = Field((), max_length=MAX_ASKED_RUNS)

    @property
    def is_made(self) -> bool:
        return self.chosen is not None and self.buffer is not None

    def applied_to(self, scenario: Scenario) -> Scenario:
        """With the formula and the buffer that have been chosen."""
        if self.formula:
            scenario = scenario.with_formula(self.formula)
        if self.buffer is None:
            return scenario
        return scenario.replace(harvest=scenario.harvest.replace(**{f"buffer_{self.rule}": self.buffer}))


class Display(Settings):
    """Choices that change what is shown, but no model."""

    tab: Word = "overview"
    sections: dict[Word, Word] = Field({}, max_length=20)
    units: Literal["lb", "t"] = "lb"
    overlay: bool = True
    beside: Slot | None = None
    parameter: Word = "large_crab_mortality_multiplier"
    composition: Annotated[str, _one_of(COMPOSITION_GROUPS)] = "trawl"
    residuals: Literal["pearson", "osa"] = "pearson"
    ofl_source: Literal["live", "published"] = "live"
    ofl_rule: OflRule = "length_independent"
    p_star: float = Field(0.49, ge=0.001, le=0.5)
    discard_method: Annotated[str, _one_of(UNOBSERVED_METHODS)] = "Average Ratio"
    season_year: int | None = Field(None, ge=FIRST_YEAR, le=LAST_YEAR)
    season_with_inputs: bool = False  # without a year, the last season with every input in place of the latest
    published: bool = False
    bridge_to: Slot | None = None
    peels: int = Field(10, ge=1, le=MAX_PEELS)
    profile_parameter: Word = NATURAL_MORTALITY
    profile_low: float | None = None
    profile_high: float | None = None
    profile_points: int = Field(20, ge=3, le=MAX_POINTS)
    lowest_minima: bool = False
    whole_surveys: bool = True
    projection_years: int = Field(20, ge=2, le=LONGEST_OUTLOOK)
    recruitment_multiplier: float = Field(1.0, ge=0, le=10)
    first_abc: float | None = Field(None, ge=0, le=HIGHEST_FIRST_ABC)
    cap_at_ghl: bool = False
    loop_replicates: int = Field(30, ge=2, le=MOST_LOOP_REPLICATES)
    loop_truth: Slot | None = None
    loop_risk: Literal["overfishing", "overfished", "final_ratio"] = "overfishing"
    starts: int = Field(100, ge=1, le=MAX_STARTS)
    seed: int = Field(1, ge=0, le=10**9)
    table: TableName = "catch"
    appendices: tuple[Appendix, ...] = Field((), max_length=5)
    pool_shells: bool = False
    length_years: Literal["latest", "all"] | Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)] = "latest"
    data_for_all: bool = True
    past_year_form: bool = False
    edited_request: RequestId | None = None
    all_requests: bool = False
    decision_step: DecisionStep | None = None
    tables_in_both_units: bool = False


def preset_entries(*models: str) -> tuple[ModelEntry, ...]:
    return tuple(
        ModelEntry(slot=slot, name=model, scenario=Scenario(model=model, options=preset(model)))
        for slot, model in enumerate(models)
    )


PRESET_ENTRIES = preset_entries("21.0", "22.0", "22.1", "22.2")


YearRows = Annotated[tuple[dict[Word, int | float | Word], ...], Field(max_length=MAX_YEARS)]


class View(Settings):
    """`specifications` and `seasons` are what the Team has entered about past years, and hold for every model.

    `specifications` has only the rows that are not as published. Every other year has its published row, unless it is
    among the `deleted_years`. `kept_fits` are kept in spite of a lower minimum.
    `selected` is the model in view, or the one that `live` is a variation of. `accepted` is the last accepted model,
    and `preferred` the author's choice. That model takes new data, so `accepted_as_decided` keeps it as it was.
    """

    model_config = ConfigDict(populate_by_name=True)

    live: Scenario = Scenario()
    entries: tuple[ModelEntry, ...] = Field(PRESET_ENTRIES, max_length=MAX_MODELS, alias="pins")  # the stored key
    baseline: Slot | None = 0
    selected: Slot | None = 0
    accepted: Slot | None = None
    accepted_as_decided: Scenario | None = None
    preferred: Slot | None = None
    display: Display = Display()
    decision: Decision = Decision()
    specifications: YearRows | None = None
    deleted_years: tuple[int, ...] = Field((), max_length=MAX_YEARS)
    seasons: tuple[PartialFishery, ...] = Field((), max_length=MAX_YEARS)
    kept_fits: tuple[FitSpec, ...] = Field((), max_length=MAX_MODELS)
    history: StoredId | None = None
    requests: StoredId | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        slots = {entry.slot for entry in self.entries}
        names = {entry.name for entry in self.entries}
        if len(slots) < len(self.entries) or len(names) < len(self.entries):
            raise ValueError("two models share a name or a slot")
        if self.baseline is not None and not self.refitted_entry(self.baseline):
            raise ValueError("the baseline must be a model that is refitted here")
        _ = self.specifications_table  # which checks its cells
        return self

    @property
    def specifications_table(self) -> Table:
        if self.specifications is None and not self.deleted_years:
            return published_specifications()
        table = with_published_years(specifications_table(self.specifications or ()))
        return specifications_table(row for row in table.records() if row["year"] not in self.deleted_years)

    def with_specifications(self, table: Table) -> Self:
        published = published_specifications()
        changed = [row for row in table.records() if row != published.of_year(row["year"])]
        rows = [{column: cell for column, cell in row.items() if cell is not None} for row in changed]
        deleted_years = [year for year in published.column("year") if not table.of_year(year)]
        return self.replace(specifications=rows or None, deleted_years=deleted_years)

    def entry(self, slot: object) -> ModelEntry | None:
        return next((entry for entry in self.entries if entry.slot == slot), None)

    def entries_in_order(self) -> list[ModelEntry]:
        """Each variation that was kept comes under its parent."""
        places = {entry.slot: place for place, entry in enumerate(self.entries)}

        def path(entry: ModelEntry) -> list[int]:
            parent = self.entry(entry.parent)
            if parent and places[parent.slot] < places[entry.slot]:
                return [*path(parent), places[entry.slot]]
            return [places[entry.slot]]

        return sorted(self.entries, key=path)

    def live_entry(self) -> ModelEntry | None:
        """The entry that the live scenario is. None if it is a variation."""
        entries = sorted(self.entries, key=lambda entry: entry.slot != self.selected)
        return next((entry for entry in entries if entry.scenario == self.live), None)

    def live_slot(self) -> int | None:
        """Of the entry that the live scenario is, or is a variation of."""
        entry = self.live_entry()
        return entry.slot if entry else self.selected

    def refitted_entry(self, slot: object) -> ModelEntry | None:
        """The entry in that slot, unless it is a GMACS run."""
        return next((entry for entry in self.entries if entry.slot == slot and entry.scenario), None)

    def model_names(self) -> dict[int | None, str]:
        """Of the entries that are scenarios, by slot."""
        return {entry.slot: entry.name for entry in self.entries if entry.scenario}

    def scenarios_held(self) -> list[Scenario]:
        """Those in the view itself. `Store.scenarios` adds those in its list of requests."""
        scenarios = [self.live, *(entry.scenario for entry in self.entries if entry.scenario)]
        if self.decision.chosen:
            scenarios.append(self.decision.chosen.scenario)
        if self.accepted_as_decided:
            scenarios.append(self.accepted_as_decided)
        return [*scenarios, *(request.scenario for request in self.decision.asked)]
