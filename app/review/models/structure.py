"""The fields that change a GMACS model's curves and what it fits. groups.py says which gear has which."""

import re
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from app.review.models.changes import change_model
from app.review.models.fields import ModelOption
from app.review.models.folders import UseFolderData
from app.review.models.mortality import GmacsField
from app.review.models.surveys import GearField
from app.review.page.fields import Field, Value
from app.review.page.page import Page
from app.ui.blocks import Button, Note
from app.ui.controls import Control, Menu
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.dataset.gmacs.default import configuration_of
from nsrkc_core.dataset.gmacs.parts import CPUE, OWN, WINTER_CPUE
from nsrkc_core.dataset.gmacs.shapes import CHOSEN_SHAPES, SHAPES
from nsrkc_core.dataset.gmacs.wording import fleet_name, key_of, series_name
from nsrkc_core.dataset.schema import TRAWL_PREFIX
from nsrkc_core.dataset.surveys import WINTER_POT
from nsrkc_core.errors import InputError
from nsrkc_core.model.gmacs.configured import before_restructuring
from nsrkc_core.model.gmacs.restructuring import Periodic, periodic_parts, with_sharing
from nsrkc_core.model.model import Model
from nsrkc_core.model.options import ModelOptions

_POT_SERIES = {"summer": CPUE, WINTER_POT: WINTER_CPUE}  # by fleet


class _Shareable(NamedTuple):
    """Of a process that surveys can share: the option that holds the sharing, and how a member is named."""

    option: str
    name_of: Callable[[str], str]

    def key(self, member: str) -> str:
        return key_of(self.name_of(member))


_SHARING = {
    "selectivities": _Shareable("shared_selectivity", fleet_name),
    "catchabilities": _Shareable("shared_catchability", series_name),
}


def _as_shared(data: Dataset, options: ModelOptions) -> Configuration:
    return with_sharing(before_restructuring(data, options), options, data)


@lru_cache(maxsize=4)  # every field asks
def _parts(model: Model) -> list[Periodic]:
    return periodic_parts(model.configuration) if model.configuration else []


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
class _CurveField(GearField):
    """For molting, or for the selectivity, retention or catchability that its fleet uses and others may share."""

    group = "gmacs"
    topic: str = "selectivities"

    def member(self, page: Page) -> str:
        """Its fleet or, for a catchability, that fleet's index series."""
        fleet = self.fleet(page) or ""
        if self.topic == "catchabilities":
            return _POT_SERIES.get(fleet, fleet.removeprefix(TRAWL_PREFIX))
        return fleet

    def part(self, page: Page) -> Periodic | None:
        member = self.member(page)
        for part in _parts(page.live.fit.model):
            if part.topic == self.topic and (member in part.members or self.topic == "molting"):
                return part
        return None

    def is_shown(self, page: Page) -> bool:
        return self.part(page) is not None

    def control_on(self, page: Page) -> Control:
        part = self.part(page)
        return self.control_for(page, part) if part else self.control

    def read(self, page: Page) -> Value:
        part = self.part(page)
        return self.value_of(page, part) if part else None

    def set(self, page: Page, value: Value) -> None:
        if value == self.read(page):
            return
        part = self.part(page)
        if part is None or not self.is_shown(page):
            raise InputError("this model has no such curve")
        self.change(page, part, value)

    def control_for(self, page: Page, part: Periodic) -> Control:
        return self.control

    @abstractmethod
    def value_of(self, page: Page, part: Periodic) -> Value: ...

    @abstractmethod
    def change(self, page: Page, part: Periodic, value: Value) -> None: ...


class Shape(_CurveField):
    def _choices(self, page: Page, part: Periodic) -> dict[Any, str]:
        options = page.view.live.options
        unshaped = _as_shared(page.data, options) if options.selectivity_shapes else page.live.configuration
        return {shape: SHAPES[shape].words for shape in (_shape(unshaped, part), *CHOSEN_SHAPES)}

    def control_for(self, page: Page, part: Periodic) -> Control:
        label = f"{self.control.label}, for all who share it" if len(part.members) > 1 else self.control.label
        return Menu(label, self._choices(page, part))

    def value_of(self, page: Page, part: Periodic) -> Value:
        return _shape(page.live.configuration, part)

    def change(self, page: Page, part: Periodic, value: Value) -> None:
        if value not in self._choices(page, part):
            raise InputError("choose one of the shapes that are listed")
        _restructure(page, page.view.live.options, shapes={part: value})


class SubsistenceShape(Shape):
    """Only where that gear does not share the commercial fishery's curve, which has a field already."""

    def is_shown(self, page: Page) -> bool:
        part = self.part(page)
        return part is not None and "winter" not in part.members


def _groups(configuration: Configuration) -> set[tuple[str, frozenset[str]]]:
    return {(part.topic, frozenset(part.members)) for part in periodic_parts(configuration)}


class Sharing(_CurveField):
    """Whose selectivity or catchability a survey uses. The first of a part's members counts as its owner."""

    def _others(self, page: Page) -> list[str]:
        """All that it could share with."""
        model = page.live.fit.model
        members = [member for part in _parts(model) if part.topic == self.topic for member in part.members]
        return sorted({*members} - {self.member(page), *_POT_SERIES.values()})

    def is_shown(self, page: Page) -> bool:
        return super().is_shown(page) and bool(self._others(page))

    def control_for(self, page: Page, part: Periodic) -> Control:
        sharing = _SHARING[self.topic]
        owner, *followers = part.members
        its_own = "its own, which others share" if followers and owner == self.member(page) else "its own"
        others = {sharing.key(other): f"as for {sharing.name_of(other)}" for other in self._others(page)}
        return Menu(self.control.label, {OWN: its_own, **others})

    def value_of(self, page: Page, part: Periodic) -> Value:
        owner = part.members[0]
        return OWN if owner == self.member(page) else _SHARING[self.topic].key(owner)

    def change(self, page: Page, part: Periodic, value: Value) -> None:
        sharing = _SHARING[self.topic]
        options = page.view.live.options
        key = sharing.key(self.member(page))
        followers = {sharing.key(member): sharing.name_of(member) for member in part.members[1:]}
        is_owner = self.read(page) == OWN
        if not is_owner and value in followers and value != key:
            page.notices.append(
                Note(f"Nothing has changed, because it shares with the {followers[str(value)]} already.")
            )
            return
        other_wishes = {name: source for name, source in getattr(options, sharing.option) if name != key}
        # An owner that copies its follower makes a circle. It is written out, so that the model refuses it.
        circle = {str(value): key} if is_owner and value in followers else {}
        without = options.replace(**{sharing.option: other_wishes})
        wished = options.replace(**{sharing.option: {**other_wishes, **circle, key: value}})
        is_as_configured = _groups(_as_shared(page.data, wished)) == _groups(_as_shared(page.data, without))
        _restructure(page, without if is_as_configured else wished)


def _typed_years(value: Value) -> set[int]:
    words = re.findall(r"[^,;\s]+", "" if value is None else str(value))
    if not all(re.fullmatch("[0-9]{1,4}", word) for word in words):
        raise InputError("enter the first year of each new period, such as 1994, 2008")
    return set(map(int, words))


class Periods(_CurveField):
    """Lists the first year of every period but the earliest."""

    def value_of(self, page: Page, part: Periodic) -> Value:
        return ", ".join(map(str, part.breaks))

    def change(self, page: Page, part: Periodic, value: Value) -> None:
        breaks = _typed_years(value)
        years = page.live.fit.model.years[1:]
        for year in sorted(breaks - set(part.breaks)):
            if year not in years:
                raise InputError(f"a new period must start from {years[0]} to {years[-1]}, not in {year}")
        _restructure(page, page.view.live.options, breaks={part: tuple(sorted(breaks))})


class RobustLengths(GmacsField):
    """It is on if every source of lengths has it."""

    def read(self, page: Page) -> Value:
        return all(row.robust for row in page.live.fit.model.compositions)

    def set(self, page: Page, value: Value) -> None:
        in_its_files = {sampling.source: sampling.robust for sampling in configuration_of(page.data).samplings}
        is_as_it_came = all(in_its_files.get(row.source, False) == value for row in page.live.fit.model.compositions)
        change_model(page, options=page.view.live.options.replace(robust_lengths=None if is_as_it_came else value))


class FitWinterCpue(Field):
    """It stands for that index's weight."""

    group = "survey"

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
