"""The fields that change a GMACS model's curves and what it fits. There is one for each curve that the model has."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

from app.review.models.changes import change_model
from app.review.models.fields import ModelOption
from app.review.models.folders import UseFolderData
from app.review.models.mortality import GmacsField
from app.review.page.fields import Value
from app.review.page.page import Page
from app.ui.blocks import Button, Note
from app.ui.controls import Box, Control, Menu, Switch
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.dataset.gmacs.default import configuration_of
from nsrkc_core.dataset.gmacs.parts import FISHERIES, OWN
from nsrkc_core.dataset.gmacs.shapes import CHOSEN_SHAPES, SHAPES
from nsrkc_core.dataset.gmacs.wording import capital, fleet_name, key_of, series_name
from nsrkc_core.dataset.limits import MAX_SURVEYS
from nsrkc_core.errors import InputError
from nsrkc_core.model.gmacs.configured import before_restructuring
from nsrkc_core.model.gmacs.restructuring import Periodic, periodic_parts, trawl_series, with_sharing
from nsrkc_core.model.model import Model
from nsrkc_core.model.options import ModelOptions

_MOST_GEARS = MAX_SURVEYS + 4


class _Shareable(NamedTuple):
    """A process that surveys can share, the option that holds the sharing, and how a member is named."""

    process: str
    option: str
    name_of: Callable[[str], str]

    def key(self, member: str) -> str:
        return key_of(self.name_of(member))


_SHARING = {
    "selectivities": _Shareable("selectivity", "shared_selectivity", fleet_name),
    "catchabilities": _Shareable("catchability", "shared_catchability", series_name),
}


class _Sharer(NamedTuple):
    """A survey, and what it could share with. The first of a part's members counts as its owner."""

    member: str
    part: Periodic
    others: list[str]


class _Outline(NamedTuple):
    periodic: list[Periodic]
    selectivities: list[Periodic]
    sharers: list[_Sharer]


def _as_shared(data: Dataset, options: ModelOptions) -> Configuration:
    return with_sharing(before_restructuring(data, options), options, data)


@lru_cache(maxsize=4)  # every field asks
def _outline(model: Model) -> _Outline:
    if model.configuration is None:
        return _Outline([], [], [])
    parts = periodic_parts(model.configuration)
    trawls = trawl_series(model.configuration)
    selectivities = [part for part in parts if part.topic == "selectivities"]
    fleets = sorted(fleet for part in selectivities for fleet in part.members)
    sharers = []
    for topic, members in (("selectivities", fleets), ("catchabilities", sorted(trawls))):
        for member in members:
            if member in FISHERIES or len(members) == 1:
                continue
            part = next(part for part in parts if part.topic == topic and member in part.members)
            sharers.append(_Sharer(member, part, [other for other in members if other != member]))
    return _Outline([part for part in parts if part.members != ("subsistence",)], selectivities, sharers)


def _shape(configuration: Configuration | None, part: Periodic) -> str:
    assert configuration is not None
    return next(curve.shape for curve in configuration.selectivities if curve.fleets == part.members)


def _predecessor(part: Periodic, parts_before: list[Periodic], options: ModelOptions) -> Periodic:
    """The part to which this one's owner belonged before the sharing changed."""
    owners = list(part.members)
    if sharing := _SHARING.get(part.topic):
        wishes = dict(getattr(options, sharing.option))
        owners = [member for member in owners if wishes.get(sharing.key(member), OWN) == OWN]
    alike = [before for before in parts_before if before.topic == part.topic]
    return next(before for before in alike if not owners or owners[0] in before.members)


def _restructure(
    page: Page,
    options: ModelOptions,
    shapes: Mapping[Periodic, Any] | None = None,
    breaks: Mapping[Periodic, tuple[int, ...]] | None = None,
) -> None:
    """With the sharing of `options`. Each curve keeps its shape and periods. The model's own are no change."""
    assert page.live.configuration is not None
    parts_before = periodic_parts(page.live.configuration)
    shared = _as_shared(page.data, options)
    new_shapes, new_breaks = {}, {}
    for part in periodic_parts(shared):
        was = _predecessor(part, parts_before, options)
        years = (breaks or {}).get(was, was.breaks)
        if years != part.breaks:
            new_breaks[part.keys[0]] = years
        if part.topic == "selectivities":
            shape = (shapes or {}).get(was, _shape(page.live.configuration, was))
            if shape != _shape(shared, part) and shape in CHOSEN_SHAPES:
                new_shapes[part.keys[0].removesuffix("_selectivity")] = shape
    change_model(page, options=options.replace(selectivity_shapes=new_shapes, curve_breaks=new_breaks))


@dataclass(frozen=True)
class _ForEach(GmacsField):
    """It is for the one at `place` in a list of the model's outline, if there are that many."""

    listed_in: ClassVar[str]
    place: int = 0

    def subject(self, page: Page) -> Any:
        subjects = getattr(_outline(page.live.fit.model), self.listed_in)
        return subjects[self.place] if self.place < len(subjects) else None

    def is_shown(self, page: Page) -> bool:
        return self.subject(page) is not None

    def read(self, page: Page) -> Value:
        return None

    def set(self, page: Page, value: Value) -> None:
        if value == self.read(page):
            return
        if not self.is_shown(page):
            raise InputError("this model has no such curve")
        self.change(page, self.subject(page), value)

    def change(self, page: Page, subject: Any, value: Value) -> None:
        raise NotImplementedError


class _Shape(_ForEach):
    listed_in = "selectivities"

    def _choices(self, page: Page) -> dict[Any, str]:
        part = self.subject(page)
        options = page.view.live.options
        as_it_came = _shape(
            _as_shared(page.data, options) if options.selectivity_shapes else page.live.configuration, part
        )
        return {shape: SHAPES[shape].words for shape in (as_it_came, *CHOSEN_SHAPES)}

    def control_on(self, page: Page) -> Control:
        return Menu(capital(self.subject(page).name), self._choices(page))

    def read(self, page: Page) -> Value:
        part = self.subject(page)
        return _shape(page.live.configuration, part) if part else None

    def change(self, page: Page, subject: Periodic, value: Value) -> None:
        if value not in self._choices(page):
            raise InputError("choose one of the shapes that are listed")
        _restructure(page, page.view.live.options, shapes={subject: value})


def _groups(configuration: Configuration) -> set[tuple[str, frozenset[str]]]:
    return {(part.topic, frozenset(part.members)) for part in periodic_parts(configuration)}


class _Sharing(_ForEach):
    listed_in = "sharers"

    def control_on(self, page: Page) -> Control:
        member, part, others = self.subject(page)
        sharing = _SHARING[part.topic]
        choices = {OWN: "its own", **{sharing.key(other): f"as for {sharing.name_of(other)}" for other in others}}
        return Menu(f"{capital(sharing.process)} of the {sharing.name_of(member)}", choices)

    def read(self, page: Page) -> Value:
        if (sharer := self.subject(page)) is None:
            return None
        owner = sharer.part.members[0]
        return OWN if owner == sharer.member else _SHARING[sharer.part.topic].key(owner)

    def change(self, page: Page, subject: _Sharer, value: Value) -> None:
        sharing = _SHARING[subject.part.topic]
        options = page.view.live.options
        key = sharing.key(subject.member)
        followers = [sharing.key(member) for member in subject.part.members[1:]]
        other_wishes = {name: source for name, source in getattr(options, sharing.option) if name != key}
        # An owner that copies its follower makes a circle. It is written out, so that the model refuses it.
        circle = {str(value): key} if self.read(page) == OWN and value in followers else {}
        without = options.replace(**{sharing.option: other_wishes})
        wished = options.replace(**{sharing.option: {**other_wishes, **circle, key: value}})
        is_as_configured = _groups(_as_shared(page.data, wished)) == _groups(_as_shared(page.data, without))
        _restructure(page, without if is_as_configured else wished)


class _NewPeriod(_ForEach):
    """Typing a year adds it to those that its label lists."""

    listed_in = "periodic"

    def control_on(self, page: Page) -> Control:
        part = self.subject(page)
        already = f" {', '.join(map(str, part.breaks))} and" if part.breaks else ""
        return Box(f"{capital(part.name)} changes in{already}", hint="year")

    def change(self, page: Page, subject: Periodic, value: Value) -> None:
        if isinstance(value, bool) or not isinstance(value, int):
            raise InputError("enter the first year of the new period")
        years = page.live.fit.model.years[1:]
        if value not in years:
            raise InputError(f"a new period must start from {years[0]} to {years[-1]}, not in {value}")
        _restructure(page, page.view.live.options, breaks={subject: tuple(sorted({*subject.breaks, value}))})


class _RemovePeriod(GmacsField):
    """The menu then goes back to its invitation."""

    def _periods(self, page: Page) -> dict[str, tuple[Periodic, int]]:
        parts = _outline(page.live.fit.model).periodic
        return {f"{part.keys[0]} {year}": (part, year) for part in parts for year in part.breaks}

    def control_on(self, page: Page) -> Control:
        choices = {key: f"{part.name} in {year}" for key, (part, year) in self._periods(page).items()}
        return Menu(self.control.label, {None: "choose one" if choices else "there is none", **choices})

    def read(self, page: Page) -> Value:
        return None

    def set(self, page: Page, value: Value) -> None:
        if value is None:
            return
        if not (period := self._periods(page).get(str(value))):
            raise InputError("this model has no such period")
        part, year = period
        _restructure(
            page, page.view.live.options, breaks={part: tuple(start for start in part.breaks if start != year)}
        )


class _Robust(GmacsField):
    """It is on if every source of lengths has it."""

    def read(self, page: Page) -> Value:
        return all(row.robust for row in page.live.fit.model.compositions)

    def set(self, page: Page, value: Value) -> None:
        in_its_files = {sampling.source: sampling.robust for sampling in configuration_of(page.data).samplings}
        is_as_it_came = all(in_its_files.get(row.source, False) == value for row in page.live.fit.model.compositions)
        change_model(page, options=page.view.live.options.replace(robust_lengths=None if is_as_it_came else value))


class _FitWinterCpue(GmacsField):
    """It stands for that index's weight."""

    def read(self, page: Page) -> Value:
        return page.view.live.options.weight_wcpue > 0

    def set(self, page: Page, value: Value) -> None:
        if bool(value) != self.read(page):
            options = page.view.live.options
            breaks = [(key, years) for key, years in options.curve_breaks if not key.startswith("winter_pot_cpue")]
            change_model(page, options=options.replace(weight_wcpue=1.0 if value else 0.0, curve_breaks=breaks))


class DiscardSeries(ModelOption):
    """A GMACS model may fit none."""

    def control_on(self, page: Page) -> Control:
        assert isinstance(self.control, Menu)
        if page.live.configuration is None:
            return self.control
        return Menu(self.control.label, {None: "None", **self.control.choices})

    def read(self, page: Page) -> Value:
        return super().read(page) if page.view.live.options.fits_discards else None

    def set(self, page: Page, value: Value) -> None:
        options = page.view.live.options
        if options.form == "gmacs" and value in (None, "table"):
            change_model(page, options=options.replace(discard_series="table", fit_discards=value is not None))
        else:
            super().set(page, value)


class RetentionByShell(ModelOption):
    """Reviewers ask it of a GMACS model too, and are offered the form that has it."""

    def is_shown(self, page: Page) -> bool:
        return True

    def set(self, page: Page, value: Value) -> None:
        if page.view.live.options.form != "gmacs" or not value:
            return super().set(page, value)
        offer = Button("Show Model 22.0 on these data", UseFolderData(data=page.view.live.data, model="22.0"))
        text = "GMACS cannot express retention by shell condition. The assessment's older form can, as in Model 22.0."
        page.notices.append(Note(text, "concern", buttons=[offer]))
        raise InputError("GMACS has one retention for both shell conditions, so this needs the older form")


CURVE_FIELDS = (
    *(_Shape(f"shape_{place + 1}", Menu("Shape", {}), place=place) for place in range(_MOST_GEARS)),
    *(_Sharing(f"sharing_{place + 1}", Menu("Shared with", {}), place=place) for place in range(2 * MAX_SURVEYS + 1)),
    *(_NewPeriod(f"period_{place + 1}", Box("Changes in"), place=place) for place in range(2 * _MOST_GEARS + 2)),
    _RemovePeriod("remove_period", Menu("Remove the change of", {})),
    _Robust("robust", Switch("Robust multinomial for lengths")),
    _FitWinterCpue("winter_cpue", Switch("Fit the winter pot CPUE")),
)
