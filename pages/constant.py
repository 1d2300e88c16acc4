"""Constant-stress tests: how many units at each stress."""

from pages.ui import design_page, navigation
from pages.ui.sidebar import schemes, stresses


def render() -> None:
    test = (lambda draft: stresses.in_steps(draft, "Level"), schemes.length)
    if draft := design_page.ask("constant", "Constant-stress test", test, schemes.own_allocation):
        solution = design_page.answer(draft)
        design_page.charts(draft, solution)
        design_page.analyses(draft, solution)


navigation.show(render)
