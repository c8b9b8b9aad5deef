"""Views and lists of requests as earlier releases saved them."""

from typing import Any, TypeVar

from pydantic import Field

from app.state.deliberation import RequestText
from app.state.requests import MAX_WORDED_REQUESTS, Request, RequestList, RequestStore
from app.state.view import AskedRun, ChosenModel, Scenario, View
from nsrkc_core.dataset.specifications import (
    as_published_today,
    first_edition,
    specifications_table,
    with_published_years,
    with_year,
    year_row,
)
from nsrkc_core.discards.seasons import PartialFishery
from nsrkc_core.errors import InputError
from nsrkc_core.published import published_rows
from nsrkc_core.settings import Settings


class _TypedSeason(Settings):
    """What the Discards tab kept among the display choices. Its OFL was the ABC before this buffer."""

    fishery: PartialFishery | None = None
    season: PartialFishery | None = None
    fishery_buffer: float = Field(0.4, ge=0, lt=1)


class _FirstRequestList(Settings):
    """Version 1, which held only the requests in words."""

    requests: tuple[RequestText, ...] = Field((), max_length=MAX_WORDED_REQUESTS)


# Of a view's document. The first had no number and no list of models. The second had no `removed`, held the runs
# asked for, and knew a request by its place. Both held the whole table of specifications, published rows and all.
EDITION = 3
_Chosen = TypeVar("_Chosen", bound=ChosenModel)
_SEASON_AT_FIRST = 2022
_LIVE_NAME_AT_FIRST = "Current"


def _with_todays_published_rows(view: View) -> View:
    if view.specifications is None:
        return view
    saved = specifications_table(view.specifications)
    return view.with_specifications(
        with_published_years(specifications_table(map(as_published_today, saved.records())))
    )


def _with_typed_season(view: View, typed: _TypedSeason) -> View:
    """What was typed is told from what was not by the table as it then was."""
    season = typed.season or typed.fishery or PartialFishery(year=_SEASON_AT_FIRST)
    year = season.year
    saved = first_edition() if view.specifications is None else specifications_table(view.specifications)
    listed_abc = year_row(saved, year)["abc_million_lb"]
    abc = season.abc_lb / 1e6 if season.abc_lb else listed_abc
    buffers = {row["year"]: row["abc_buffer"] for row in published_rows("status_first_edition")}
    usual_buffer = buffers.get(year, _TypedSeason().fishery_buffer)
    view = _with_todays_published_rows(view)
    if abc and (typed.fishery_buffer != usual_buffer or abc != listed_abc):
        limits = {"abc_million_lb": abc, "ofl_million_lb": round(abc / (1 - typed.fishery_buffer), 6)}
        basis = {"ofl_basis": "total"} if season.abc_lb else {}
        view = view.with_specifications(with_year(view.specifications_table, year, **limits, **basis, standing=None))
    catch = season.replace(abc_lb=None)
    return view.replace(
        seasons=[catch] if catch != PartialFishery(year=year) else [],
        display=view.display.replace(season_year=year if typed.season or typed.fishery else None),
    )


def _with_seasons_apart(document: dict[str, Any]) -> View:
    if not isinstance(display := document.get("display"), dict):
        return _with_todays_published_rows(View(**document))
    typed = _TypedSeason(**{key: value for key, value in display.items() if key in _TypedSeason.model_fields})
    rest = {key: value for key, value in display.items() if key not in _TypedSeason.model_fields}
    view = View(**{**document, "display": rest})
    return _with_todays_published_rows(view) if typed == _TypedSeason() else _with_typed_season(view, typed)


def _with_decision_as_a_tab(view: View) -> View:
    """It was a section of OFL."""
    display = view.display
    if display.sections.get("ofl") not in ("decision", "specifications"):
        return view
    sections = {tab: section for tab, section in display.sections.items() if tab != "ofl"}
    tab = "decision" if display.tab == "ofl" else display.tab
    return view.replace(display=display.replace(tab=tab, sections=sections))


def _nearest_entry(view: View) -> int | None:
    """The one that the live scenario is, or else the one with the same model and files that it differs least from."""

    def distance(scenario: Scenario) -> int:
        pairs = [
            *zip(scenario.options, view.live.options, strict=True),
            *zip(scenario.harvest, view.live.harvest, strict=True),
            (scenario.data, view.live.data),
            (scenario, view.live),  # so that a difference in anything else counts too
        ]
        return sum(listed != live for listed, live in pairs)

    alike = {
        entry.slot: distance(entry.scenario)
        for entry in view.entries
        if entry.scenario and (entry.scenario.model, entry.scenario.origin) == (view.live.model, view.live.origin)
    }
    return min(alike, key=alike.__getitem__, default=None)


def _as_a_list_of_models(view: View) -> View:
    """Discards opened on the last season with every input, and a link to it stays there."""
    folders = sorted({entry.scenario.origin for entry in view.entries if entry.scenario})
    asked = [request.replace(seen=folders) for request in view.decision.asked]
    chosen = view.decision.chosen
    if chosen and (chosen.slot, chosen.name) == (None, _LIVE_NAME_AT_FIRST):
        chosen = chosen.replace(name=chosen.scenario.model)
    on_discards = view.display.tab == "discards" and view.display.season_year is None
    return view.replace(
        selected=_nearest_entry(view),
        decision=view.decision.replace(asked=asked, chosen=chosen),
        display=view.display.replace(season_with_inputs=True) if on_discards else view.display,
    )


def _with_removals_marked(view: View) -> View:
    """A decision or a request knew its model by slot and name together, as a removed model's slot is used again."""

    def marked(chosen: _Chosen) -> _Chosen:
        entry = view.entry(chosen.slot)
        if chosen.slot is None or (entry and entry.name == chosen.name):
            return chosen
        return chosen.replace(slot=None, removed=True)

    decision = view.decision
    chosen = marked(decision.chosen) if decision.chosen else None
    return view.replace(decision=decision.replace(chosen=chosen, asked=list(map(marked, decision.asked))))


def _with_decisions_kept(view: View) -> View:
    """A decision needed no buffer of its own. And the last accepted model was the only copy of the last decision."""
    decision = view.decision
    if decision.chosen and decision.buffer is None:
        decision = decision.replace(buffer=decision.chosen.scenario.harvest.buffer(decision.rule))
    accepted = view.entry(view.accepted)
    as_decided = accepted.scenario if accepted and view.history else None
    return view.replace(decision=decision, accepted_as_decided=as_decided)


def _id_of_run(place: int) -> str:
    return f"run-{place}"


def _id_of_worded(place: int) -> str:
    return f"worded-{place}"


def _from_second_edition(content: dict[str, Any]) -> View:
    """The request being edited was known by its place among them all, with the runs first."""
    display = content.get("display")
    if not isinstance(display, dict) or not isinstance(display.get("edited_request"), int):
        return View(**content)
    view = View(**{**content, "display": {**display, "edited_request": None}})
    place = display["edited_request"]
    run_count = len(view.decision.asked)
    request_id = _id_of_run(place) if place < run_count else _id_of_worded(place - run_count)
    return view.replace(display=view.display.replace(edited_request=request_id))


def _from_first_edition(content: dict[str, Any]) -> View:
    return _as_a_list_of_models(_with_decision_as_a_tab(_with_seasons_apart(content)))


def migrated_view(document: dict[str, Any]) -> View:
    """All that needs no store. `with_runs_in_the_list` does the rest."""
    edition = document.get("edition")
    content = {key: value for key, value in document.items() if key != "edition"}
    if edition == EDITION:
        return View(**content)
    if edition == 2:
        view = _with_todays_published_rows(_from_second_edition(content))
    elif edition is None:
        view = _from_first_edition(content)
    else:
        raise InputError("it was made by a later version of nsrkc: upgrade to open it")
    return _with_decisions_kept(_with_removals_marked(view))


def migrated_requests(content: dict[str, Any], version: int) -> RequestList:
    if version == RequestList.VERSION:
        return RequestList(**content)
    texts = _FirstRequestList(**content).requests
    return RequestList(requests=[Request(**dict(text), id=_id_of_worded(place)) for place, text in enumerate(texts)])


def with_runs_in_the_list(view: View, store: RequestStore) -> View:
    """Moves the runs that an older view holds to its list of requests. Any other view is returned as it is."""
    if not view.decision.asked:
        return view
    moved = []
    for place, older in enumerate(view.decision.asked):
        text = {name: getattr(older, name) for name in RequestText.model_fields}
        run = AskedRun(**{name: getattr(older, name) for name in AskedRun.model_fields})
        moved.append(Request(**text, id=_id_of_run(place), run=run))
    requests = RequestList(requests=[*moved, *store.requests(view.requests).requests])
    return view.replace(requests=store.add_list(requests), decision=view.decision.replace(asked=()))
