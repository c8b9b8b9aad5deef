"""Views as earlier releases saved them."""

from typing import Any

from pydantic import Field

from app.state.view import View
from nsrkc_core.dataset.specifications import with_year, year_row
from nsrkc_core.discards.seasons import PartialFishery
from nsrkc_core.published import published_status
from nsrkc_core.settings import Settings


class _TypedSeason(Settings):
    """What the Discards tab kept among the display choices. Its OFL was the ABC before this buffer."""

    fishery: PartialFishery | None = None
    season: PartialFishery | None = None
    fishery_buffer: float = Field(0.4, ge=0, lt=1)


_SEASON_AT_FIRST = 2022


def _with_typed_season(view: View, typed: _TypedSeason) -> View:
    season = typed.season or typed.fishery or PartialFishery(year=_SEASON_AT_FIRST)
    table, year = view.specifications_table, season.year
    abc = season.abc_lb / 1e6 if season.abc_lb else year_row(table, year)["abc_million_lb"]
    had_own_buffer = typed.fishery_buffer != published_status(year).get("abc_buffer", _TypedSeason().fishery_buffer)
    if abc and (had_own_buffer or abc != year_row(table, year)["abc_million_lb"]):
        limits = {"abc_million_lb": abc, "ofl_million_lb": round(abc / (1 - typed.fishery_buffer), 6)}
        basis = {"ofl_basis": "total"} if season.abc_lb else {}
        view = view.with_specifications(with_year(table, year, **limits, **basis, standing=None))
    catch = season.replace(abc_lb=None)
    return view.replace(
        seasons=[catch] if catch != PartialFishery(year=year) else [],
        display=view.display.replace(season_year=year if typed.season or typed.fishery else None),
    )


def migrated_view(document: dict[str, Any]) -> View:
    if not isinstance(display := document.get("display"), dict):
        return View(**document)
    typed = _TypedSeason(**{key: value for key, value in display.items() if key in _TypedSeason.model_fields})
    rest = {key: value for key, value in display.items() if key not in _TypedSeason.model_fields}
    view = View(**{**document, "display": rest})
    return view if typed == _TypedSeason() else _with_typed_season(view, typed)
