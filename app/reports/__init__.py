"""The HTML report and the results workbook, built from the tabs' own blocks."""
