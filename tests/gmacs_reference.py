"""The GMACS form of docs/gmacs.md in plain NumPy, in GMACS's own parameters. It shares no code with the kernels.

It reads the tables alone, so the detail of a GMACS file is checked against the real run instead.
"""

from datetime import date

import numpy as np
from scipy.special import gammaln

from nsrkc_core.dataset.schema import COMPOSITION_CELLS, RECAPTURE_CELLS
from tests.reference import MATURE, TERMS, Reference


def days(text):
    day = date.fromisoformat(text)
    return (day - date(day.year, 2, 1)).days


class GmacsReference(Reference):
    def g(self, Z):
        return -self.xp.expm1(-Z - 1e-14) / (Z + 1e-14)

    def n(self, x, sd):
        return self.xp.sum(0.5 * np.log(2 * np.pi) + np.log(sd) + x**2 / (2 * sd**2))

    def gamma_shares(self):
        """By Simpson's rule."""
        mean, scale = self.p["mean_recruit_length"], self.xp.exp(self.p["log_recruit_length_scale"])
        x = self.L[:3, None] + np.linspace(-5, 5, 101)
        mass = self.xp.exp((mean / scale - 1) * np.log(x / 73) - (x - 73) / scale) @ np.array([1, *[4, 2] * 49, 4, 1])
        return self.xp.append(mass / mass.sum(), np.zeros(5))

    def schedules(self):
        xp, p, L = self.xp, self.p, self.L
        self.M = xp.array([self.options.natural_mortality] * 6 + [p["large_crab_mortality"]] * 2)
        self.m = 1 - self.logistic("molting")
        self.S_t, self.S_s = (
            1 / (1 + xp.exp(xp.exp(p[f"log_{gear}_selectivity_slope"]) * (L[-1] - L) - np.log(999))) / 0.999
            for gear in ("trawl", "summer")
        )
        self.S_w = xp.append(self.by_class("winter_selectivity", 3), 1 - self.logistic("winter_selectivity")[3:])
        beta = 1 - p["growth_slope"] / 10
        alpha = p["growth_intercept"] + p["growth_slope"] + beta * L[0]
        below = xp.triu(self.normal_cdf((L - 5 - (L + alpha - beta * L)[:, None]) / p["growth_sd"]), 1)
        self.G = xp.diff(xp.hstack([below, np.ones((8, 1))]))
        self.tau = xp.array([p[f"recruitment_deviation_{year}"] for year in self.years])
        self.recruits = xp.exp(p["log_mean_recruitment"] + self.tau)
        logits = xp.append(self.by_class("initial_length_logit", 7), 0.0)
        self.a = logits - logits[0]

    def seasons(self):
        dated = {
            row["year"]: (days(row["summer_open"]), max(days(row["summer_close"]) - days(row["summer_open"]), 1))
            for row in self.data.records("catch")
            if row["summer_open"]
        }
        return np.array([dated[max((y for y in dated if y <= year), default=min(dated))] for year in self.years]) / 365

    def solve(self, catches, crab, K, V, natural):
        """F for each fleet and Z, by Newton's method."""
        F = 0 * catches
        for _ in range(6):
            Z = natural + F @ V
            per_f, slope = (crab * K) @ self.g(Z), (self.xp.exp(-Z) - self.g(Z)) / (Z + 1e-14)
            jacobian = self.xp.diag(per_f) + F[:, None] * ((crab * K * slope) @ V.T)
            F = F + self.xp.linalg.solve(jacobian, catches - F * per_f)
        return F, natural + F @ V

    def one_year(self, W, inputs):
        xp, h = self.xp, self.options.handling_mortality
        winter, summer, (s_1, s_2), R_w, R_s, recruits = inputs
        R = xp.stack([R_w, np.where(MATURE, 0.999999, 0.000001)])
        _, Z_w = self.solve(winter, W.sum(axis=0), self.S_w * R, self.S_w * (R + h * (1 - R)), 0)
        N, R = W * xp.exp(-Z_w - s_1 * self.M), R_s[None]
        _, Z_s = self.solve(summer, N.sum(axis=0), self.S_s * R, self.S_s * (R + h * (1 - R)), s_2 * self.M)
        U, z = N.sum(axis=0) * xp.exp(-Z_s), xp.exp(-(1 - s_1 - s_2) * self.M)
        return xp.stack([((U * self.m) @ self.G) * z + recruits, U * (1 - self.m) * z]), (W, N, Z_w, Z_s)

    def population(self):
        xp = self.xp
        names = ("winter_commercial_retained", "subsistence_retained", "summer_retained")
        catches = np.array([[(row[name] or 0) / 1000 for name in names] for row in self.catch.values()])
        early = 1 / (1 + np.exp(-(self.L - 100.49375) / 2.48336))
        self.R_w = xp.array(
            [early if y <= 2007 else self.logistic("winter_retention", "_from_2008") for y in self.years]
        )
        self.R_s = xp.array([self.logistic("summer_retention", self.period(year)) for year in self.years])
        first = xp.exp(self.p["log_initial_abundance"] + self.a) / xp.exp(self.a).sum()
        self.s, recruits = self.seasons(), self.recruits[:, None] * self.gamma_shares()
        by_year = (catches[:, :2], catches[:, 2:], self.s, self.R_w, self.R_s, recruits)
        start = xp.stack([first, np.zeros(8)])
        self.projected, (self.W, self.N, self.Z_w, self.Z_s) = self.scan(self.one_year, start, by_year)

    def seen(self, source, rows):
        y = self.at(rows)
        factor = {
            "winter_retained": self.S_w * self.R_w * self.g(self.Z_w),
            "winter_pot": self.S_w + 0 * self.Z_w,
            "summer_retained": self.S_s * self.R_s * self.g(self.Z_s),
            "observer_discard": self.S_s * (1 - self.R_s + 1e-8) * self.g(self.Z_s),
            "observer_total": self.S_s * self.g(self.Z_s),
            "trawl": self.S_t + 0 * self.Z_s,
        }[source]
        return (self.W if source.startswith("winter") else self.N)[y] * factor[y][:, None]

    def index(self, rows, column, predicted, extra_variance):
        observed, cv = np.array([(row[column], row["cv"]) for row in rows]).T
        v = np.log(1 + cv**2) + extra_variance
        return (0.5 * self.xp.log(v) + self.xp.log(observed / predicted) ** 2 / (2 * v)).sum()

    def indices(self):
        xp, p, rows = self.xp, self.p, self.rows("trawl")
        y, middle = self.at(rows), np.array([days(row["start"]) + days(row["end"]) for row in rows]) / 2 / 365
        t = np.maximum(middle - self.s[y, 0], 0) / self.s[y, 1]
        q = xp.array([p.get(f"{row['survey'].lower()}_trawl_catchability", 1.0) for row in rows])
        crab = (self.N[y].sum(axis=1) * self.S_t * xp.exp(-t[:, None] * self.Z_s[y])).sum(axis=1)
        trawl = self.index(rows, "abundance_thousands", q * crab, np.log(1 + 0.0001**2))
        y = self.at(rows := self.rows("cpue"))
        blocks = ["to_1993" if r["year"] <= 1993 else "from_1994" if r["year"] <= 2007 else "from_2008" for r in rows]
        q = xp.exp(xp.array([p[f"log_cpue_catchability_{block}"] for block in blocks]))
        crab = (self.N[y].sum(axis=1) * self.S_s * self.R_s[y] * xp.exp(-self.Z_s[y] / 2)).sum(axis=1)
        return {"TSA": trawl, "CPUE": self.index(rows, "cpue", q * crab, p["extra_cpue_variance"])}

    def log_score(self, rows, cells, sizes, predicted, kappa):
        """The counts x, and -Σx·ln(P̂ + κ)."""
        P = np.array([[row[cell] for cell in cells] for row in rows], dtype=float)
        x, fitted = np.reshape(sizes, (-1, 1)) * P / P.sum(axis=1, keepdims=True), predicted.reshape(P.shape)
        return x, -(x * self.xp.log(fitted / fitted.sum(axis=1, keepdims=True) + kappa)).sum()

    def terms(self):
        xp, tau, a = self.xp, self.tau, self.a
        nll = dict.fromkeys(TERMS.values(), 0) | self.indices() | {"DIS": 0, "WCPUE": 0}
        for source, term in TERMS.items():
            rows = [row for row in self.rows("length_compositions") if row["source"].startswith(source)]
            K = 40 if term == "TLP" else 20
            x, score = self.log_score(rows, COMPOSITION_CELLS, K, self.seen(source, rows), 1e-8)
            nll[term] += score + gammaln(x[x > 0]).sum() - len(rows) * gammaln(K)
        rows = self.rows("tag_recoveries")
        sizes = [row["sample_size"] for row in rows]
        nll["TAG"] = self.log_score(rows, RECAPTURE_CELLS, sizes, self.recaptures(rows), 1e-5)[1]
        nll["REC"] = self.n(tau - 0.001 * xp.append(0.0, tau[:-1]), np.exp(-0.1)) + self.n(xp.diff(tau), 1)
        nll["INIT"] = (a**2).sum() + self.n(xp.diff(a), 1)
        nll["PRIOR"] = self.n(self.p["mean_recruit_length"] - 72.5, 7.25) + self.n(self.M[-1], 0.25)
        return {term: self.options.weight(term) * value for term, value in nll.items()}


def gmacs_objective(data, options, values, free_names, **backend):
    def total(point):
        return GmacsReference(data, options, {**values, **dict(zip(free_names, point, strict=True))}, **backend).total()

    return total
