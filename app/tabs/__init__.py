"""One module a tab."""

from app.page import Page
from app.tabs import compare, data, diagnostics, discards, fits, ofl, overview, residuals
from app.tabs.base import Section, Tab

TABS = tuple(module.TAB for module in (overview, fits, residuals, ofl, discards, compare, diagnostics, data))


def open_tab(page: Page) -> Tab:
    return next((tab for tab in TABS if tab.key == page.display.tab), TABS[0])


def open_section(page: Page) -> Section:
    tab = open_tab(page)
    return next(
        (section for section in tab.sections if section.key == page.display.sections.get(tab.key)), tab.sections[0]
    )
