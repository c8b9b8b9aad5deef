"""docs/model.md in plain NumPy, sharing no code with the kernels. It has no floors, so it needs a sane stock.

It takes complex parameters, for exact derivatives, and jax.numpy as `xp`, for the benchmark.
"""

from datetime import date
from functools import cache

import numpy as np
from scipy.special import ndtr

from nsrkc_core.dataset.schema import COMPOSITION_CELLS, LENGTHS_MM, RECAPTURE_CELLS

MATURE = np.array(LENGTHS_MM) >= 94
TERMS = {"winter_pot": "WLP", "summer_retained": "CLP", "winter_retained": "WCLP"}
TERMS |= {"trawl": "TLP", "observer_discard": "OBS", "observer_total": "OBS"}


def days_after_july_1(text):
    day = date.fromisoformat(text)
    return (day - date(day.year, 7, 1)).days


def loop(step, state, by_year):
    """What jax.lax.scan does: the last state, and each of the step's outputs stacked by year."""
    outputs = []
    for inputs in zip(*by_year, strict=True):
        state, output = step(state, inputs)
        outputs.append(output)
    return state, [np.array(series) for series in zip(*outputs, strict=True)]


class Reference:
    def __init__(self, data, options, p, xp=np, normal_cdf=ndtr, scan=loop):
        """`p` maps parameter names to values."""
        self.data, self.options, self.p, self.xp, self.normal_cdf = data, options, p, xp, normal_cdf
        self.scan, self.records = scan, cache(data.records)
        self.years = range(data.first_year, (options.last_year or data.last_year) + 1)
        self.catch = {row["year"]: row for row in self.rows("catch")}
        self.L = np.array(data["length_classes"].column("midpoint_mm"))
        self.schedules()
        self.population()

    def rows(self, table):
        return [row for row in self.records(table) if row["used"] and row.get("year", self.years[0]) in self.years]

    def by_class(self, name, count=8):
        return self.xp.array([self.p[f"{name}_{length}_mm"] for length in LENGTHS_MM[:count]])

    def logistic(self, name, suffix=""):
        a, b = (self.xp.exp(self.p[f"log_{name}_{part}{suffix}"]) for part in ("slope", "l50"))
        return 1 / (1 + self.xp.exp(-a * (self.L - b)))

    def last_is_one(self, curve):
        return self.xp.append(curve[:7], 1.0)

    def selectivity(self, gear):
        if self.options.selectivity_form == "free":
            full = getattr(self.options, f"{gear}_fully_selected_mm")
            return self.xp.array([1.0 if mm == full else self.p[f"{gear}_selectivity_{mm}_mm"] for mm in LENGTHS_MM])
        a = self.xp.exp(self.p[f"log_{gear}_selectivity_slope"])
        return self.last_is_one(1 / (1 + self.xp.exp(a * (self.L[-1] - self.L) + np.log(1 / 0.999 - 1))))

    def shares(self, name, logits):
        weights = self.xp.exp(self.xp.append(self.by_class(f"{name}_length_logit", logits), 0.0))
        return self.xp.append(weights / weights.sum(), np.zeros(7 - logits))

    def schedules(self):
        xp, p, options = self.xp, self.p, self.options
        if options.mortality_form == "by_length":
            self.M = self.by_class("natural_mortality")
        elif options.mortality_form == "estimated":
            self.M = p["natural_mortality_at_all_lengths"] * np.ones(8)
        else:
            self.M = options.natural_mortality * xp.array(
                [1.0] * 6 + [p.get("large_crab_mortality_multiplier", 1.0)] * 2
            )
        self.m = 1 - self.logistic("molting")
        self.S_t, self.S_s = self.selectivity("trawl"), self.selectivity("summer")
        free = options.free_winter_classes
        self.S_w = xp.append(self.by_class("winter_selectivity", free), 1 - self.logistic("winter_selectivity")[free:])
        mean = (self.L[0] + p["growth_intercept"] + p["growth_slope"] * np.arange(1, 9))[:, None]
        above, below = (self.normal_cdf((self.L + edge - mean) / p["growth_sd"]) for edge in (5, -5))
        mass = xp.triu(above - below)
        self.G = mass / mass.sum(axis=1, keepdims=True)
        self.tau = xp.array([p[f"recruitment_deviation_{year}"] for year in self.years[:-1]])
        recruits = xp.exp(p["log_mean_recruitment"] + self.tau)
        self.recruits = xp.append(recruits, recruits[-5:].mean())

    def period(self, year):
        return "" if not self.options.retention_by_period else "_to_2007" if year <= 2007 else "_from_2008"

    def retention(self, season, shells):
        """By year, shell and length."""

        def curve(period, shell):
            if (season, period) == ("winter", "_to_2007"):
                return np.array(self.data["length_classes"].column("proportion_legal"))
            return self.last_is_one(self.logistic(f"{season}_retention", period + shell))

        periods = sorted({self.period(year) for year in self.years})
        curves = self.xp.array([[curve(period, shell) for shell in shells] for period in periods])
        return curves[np.array([periods.index(self.period(year)) for year in self.years])]

    def one_year(self, W, inputs):
        xp, h, M = self.xp, self.options.handling_mortality, self.M
        C_w, C_p, D_p, C_s, y_c, R_w, R_s, recruits = inputs
        V = W * self.S_w
        removed = C_w * V * (R_w + h * (1 - R_w)) / (V * R_w).sum()
        removed += C_p * V * MATURE / (V * MATURE).sum() + h * D_p * V * ~MATURE / (V * ~MATURE).sum()
        N = (W - removed) * xp.exp(-0.42 * M)
        A = (N * self.S_s * R_s).sum()
        C, D = C_s * N * self.S_s * R_s / A, C_s * N * self.S_s * (1 - R_s) / A
        U, z = (N * xp.exp(-y_c * M) - C - h * D).sum(axis=0), xp.exp(-(0.58 - y_c) * M)
        return xp.stack([((U * self.m) @ self.G) * z + recruits, U * (1 - self.m) * z]), (W, N, A, C, D)

    def population(self):
        def column(name):
            return np.array([row[name] for row in self.catch.values()], dtype=float)

        names = ("winter_commercial_retained", "subsistence_retained", "summer_retained")
        C_w, C_p, self.C_s = (np.nan_to_num(column(name)) / 1000 for name in names)
        D_p = column("subsistence_total") / 1000 - C_p
        D_p = np.where(np.isnan(D_p), C_p * np.nanmean(D_p[C_p > 0] / C_p[C_p > 0]), D_p)
        self.y_c = np.nan_to_num(column("summer_midpoint_yr"))
        self.R_w = self.retention("winter", ("", ""))
        self.R_s = self.retention(
            "summer", ("_new_shell", "_old_shell") if self.options.retention_by_shell else ("", "")
        )
        first = self.xp.stack([self.xp.exp(self.p["log_initial_abundance"]) * self.shares("initial", 7), np.zeros(8)])
        recruits = self.recruits[:, None] * self.shares("recruit", 2)
        by_year = (C_w, C_p, D_p, self.C_s, self.y_c, self.R_w, self.R_s, recruits)
        self.projected, (self.W, self.N, self.A, self.C, self.D) = self.scan(self.one_year, first, by_year)

    def at(self, rows):
        return np.array([row["year"] - self.years[0] for row in rows], dtype=int)

    def survey_timing(self, row):
        survey = row.get("survey") or row["source"].removeprefix("trawl_")
        dates = next(own for own in self.records("trawl") if own["key"] == f"{row['year']} {survey}")
        day, catch = (days_after_july_1(dates["start"]) + days_after_july_1(dates["end"])) / 2, self.catch[row["year"]]
        if not catch["summer_open"]:
            return day / 365, 0
        opens, closes = days_after_july_1(catch["summer_open"]), days_after_july_1(catch["summer_close"])
        return day / 365, np.clip((day - opens) / (closes - opens), 0, 1)

    def seen(self, source, rows):
        """The crab that `source` sees for each of `rows`, by shell and length."""
        y, exp = self.at(rows), self.xp.exp
        if source == "trawl":
            y_t, P_c = np.array([self.survey_timing(row) for row in rows]).T[:, :, None, None]
            t = np.minimum(self.y_c[y, None, None], y_t)
            return (self.N[y] * exp(-t * self.M) - P_c * self.C[y]) * exp(-(y_t - t) * self.M) * self.S_t
        if source.startswith("winter"):
            return self.W[y] * self.S_w * (self.R_w[y] if source == "winter_retained" else 1)
        share = {"summer_retained": self.R_s[y], "observer_discard": 1 - self.R_s[y], "observer_total": 1}[source]
        return self.N[y] * self.S_s * share

    def trawl(self, rows):
        def catchability(survey):
            noaa = 1.0 if survey == "ADFG" else self.p.get("noaa_trawl_catchability", 1.0)
            return self.p.get(f"{survey.lower()}_trawl_catchability", noaa)

        return self.xp.array([catchability(row["survey"]) for row in rows]) * self.seen("trawl", rows).sum(axis=(1, 2))

    def cpue(self, rows):
        def log_catchability(year):
            period = "_to_1993" if year <= 1993 else "_from_1994" if year <= 2007 else "_from_2008"
            return self.p["log_cpue_catchability" + period * (self.options.cpue_series == "by_period")]

        q = self.xp.exp(self.xp.array([log_catchability(row["year"]) for row in rows]))
        return q * (self.A - self.C_s / 2)[self.at(rows)]

    def observed_discards(self):
        """Of the observer methods, only the one that a preset fits is stated here."""
        if self.options.discard_series == "table":
            return self.rows("observed_discards")
        assert self.options.discard_series == "Ratio"

        def ratio(row):
            discarded = row["observed_sublegal_crab"] + row["observed_legal_discarded_crab"]
            return row["fleet_retained_crab"] * discarded / row["observed_legal_retained_crab"]

        return [{"year": row["year"], "discards": ratio(row)} for row in self.rows("observer")]

    def discards(self, rows):
        return 1000 * self.D[self.at(rows)].sum(axis=(1, 2))

    def recaptures(self, rows):
        X = self.m[:, None] * self.G + self.xp.diag(1 - self.m)
        years, release = np.array([(r["years_at_liberty"] - 1, LENGTHS_MM.index(r["release_length"])) for r in rows]).T
        return self.xp.stack([X, X @ X, X @ X @ X])[years, release] * self.S_s

    def lognormal(self, rows, column, predicted, cv=None):
        observed, cv = np.array([(row[column], cv or row["cv"]) for row in rows]).T
        return (self.xp.log(observed / predicted) ** 2 / (2 * np.log(1 + cv**2))).sum()

    def composition(self, rows, cells, predicted, share, cap):
        P = np.array([[row[cell] for cell in cells] for row in rows], dtype=float)
        P, fitted = P / P.sum(axis=1, keepdims=True), predicted.reshape(P.shape)
        fitted = fitted / fitted.sum(axis=1, keepdims=True)
        K, kappa = np.minimum([share * row["sample_size"] for row in rows], cap), self.options.kappa
        return K @ (P * (np.log(P + kappa) - self.xp.log(fitted + kappa))).sum(axis=1)

    def terms(self):
        xp, p, o = self.xp, self.p, self.options
        nll = dict.fromkeys(TERMS.values(), 0) | {"REC": (self.tau**2).sum() / (2 * o.recruitment_sd**2)}
        nll["TSA"] = self.lognormal(rows := self.rows("trawl"), "abundance_thousands", self.trawl(rows))
        nll["DIS"] = self.lognormal(rows := self.observed_discards(), "discards", self.discards(rows), o.discard_cv)
        rows, q_w = self.rows("winter_pot_cpue"), xp.exp(p.get("log_winter_cpue_catchability", 0.0))
        nll["WCPUE"] = self.lognormal(
            rows, "cpue", q_w * self.seen("winter_pot", rows).sum(axis=(1, 2)), o.winter_cpue_cv
        )
        rows = self.rows("cpue" if o.cpue_series == "by_period" else "cpue_single_glm")
        observed, cv = np.array([(row["cpue"], row.get("cv") or row["se"] / row["cpue"]) for row in rows]).T
        v = np.log(1 + cv**2) + p["extra_cpue_variance"]
        r = np.log(observed + o.kappa) - xp.log(self.cpue(rows) + o.kappa)
        nll["CPUE"] = (0.5 * xp.log(v) + r**2 / (2 * v)).sum()
        for source, term in TERMS.items():
            rows = [row for row in self.rows("length_compositions") if row["source"].startswith(source)]
            size = (
                (o.trawl_sample_share, o.trawl_sample_cap) if term == "TLP" else (o.pot_sample_share, o.pot_sample_cap)
            )
            nll[term] += self.composition(rows, COMPOSITION_CELLS, self.seen(source, rows), *size)
        rows = self.rows("tag_recoveries")
        nll["TAG"] = self.composition(rows, RECAPTURE_CELLS, self.recaptures(rows), o.tag_sample_share, np.inf)
        return {term: o.weight(term) * value for term, value in nll.items()}

    def total(self):
        return sum(self.terms().values())


def free_objective(data, options, values, free_names, **backend):
    """The total as a function of the free parameters, with the last recruitment deviation balancing the others."""

    def total(point):
        p = {**values, **dict(zip(free_names, point, strict=True))}
        *others, last = (name for name in p if name.startswith("recruitment_deviation"))
        return Reference(data, options, {**p, last: -sum(p[name] for name in others)}, **backend).total()

    return total
