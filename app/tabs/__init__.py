"""One folder a tab. No tab imports another."""

from app.review.page.page import Page
from app.tabs.base import Section, Tab
from app.tabs.compare import sections as compare
from app.tabs.data import sections as data
from app.tabs.decision import sections as decision
from app.tabs.diagnostics import sections as diagnostics
from app.tabs.discards import sections as discards
from app.tabs.fits import sections as fits
from app.tabs.ofl import sections as ofl
from app.tabs.overview import sections as overview
from app.tabs.residuals import sections as residuals

TABS = tuple(module.TAB for module in (overview, fits, residuals, ofl, discards, compare, diagnostics, decision, data))


def open_tab(page: Page) -> Tab:
    return next((tab for tab in TABS if tab.key == page.display.tab), TABS[0])


def open_section(page: Page) -> Section:
    tab = open_tab(page)
    key = page.display.sections.get(tab.key)
    return next((section for section in tab.sections if key in (section.key, *section.took_over)), tab.sections[0])
