"""Which data exist in which years."""

from collections import defaultdict

from app.charts import theme
from app.ui.blocks import Chart
from app.ui.names import series_name
from nsrkc_core.dataset.schema import TRAWL_PREFIX
from nsrkc_core.model.model import Model

_CATCHES = {
    "summer_retained": "Summer catch",
    "winter_commercial_retained": "Winter commercial catch",
    "subsistence_retained": "Subsistence catch",
}
_INDICES = (
    ("cpue", "cpue", "Summer CPUE"),
    ("cpue_single_glm", "cpue", "Summer CPUE, single GLM"),
    ("winter_pot_cpue", "cpue", "Winter pot CPUE"),
    ("observed_discards", "discards", "Observed discards"),
    ("observer", "observed_pot_lifts", "Observer seasons"),
)
_LENGTHS = {
    "winter_pot": "Winter pot survey",
    "summer_retained": "Summer retained catch",
    "observer_discard": "Observer discards",
    "observer_total": "Observer total catch",
    "winter_retained": "Winter retained catch",
}


def _years_by_source(model: Model) -> dict[str, list[tuple[int, bool]]]:
    """Each year that a source has, and whether the model fits it."""
    data = model.data
    rows = defaultdict(list)
    fitted = {(index.table, index.key) for index in model.indices if model.weight(index)}
    for column, name in _CATCHES.items():
        rows[name] = [(row["year"], row["year"] in model.years) for row in data.records("catch") if row[column]]
    for row in data.records("trawl"):
        if row["abundance_thousands"]:
            rows[f"{series_name(row['survey'])} trawl abundance"].append((row["year"], ("trawl", row["key"]) in fitted))
    for table, column, name in _INDICES:
        rows[name] = [(row["year"], (table, row["key"]) in fitted) for row in data.records(table) if row[column]]
    sampled = {(row.source, row.year) for row in model.compositions if model.weight(row)}
    for source, year, *_ in data["length_compositions"].rows:
        name = _LENGTHS.get(source) or f"{series_name(source.removeprefix(TRAWL_PREFIX))} trawl"
        rows[f"{name} lengths"].append((year, (source, year) in sampled))
    return rows


def coverage(model: Model) -> Chart:
    rows = _years_by_source(model)
    traces = []
    for name, wanted, colour, symbol in (
        ("In this fit", True, theme.POSITIVE, "square"),
        ("Not in this fit", False, theme.GREY, "square-open"),
    ):
        cells = [(year, height) for height, years in enumerate(rows.values()) for year, used in years if used == wanted]
        traces.append(
            theme.points([year for year, _ in cells], [height for _, height in cells], name, colour, symbol, 11)
        )
    names = [theme.safe(name, 40) for name in rows]
    y = theme.axis(
        tickvals=list(range(len(rows))),
        ticktext=names,
        range=[len(rows) - 0.4, -0.6],
        automargin=True,
        zeroline=False,
        tickfont={"size": 13},
    )
    plot = theme.figure(traces, theme.years_axis(), y, 85 + 20 * len(rows))
    return Chart(
        "coverage",
        "Which data exist in which years",
        "One square is one year of one source. Tag recoveries have no year.",
        plot,
        wide=True,
    )
