"""One-shot devices: how many units to inspect, and when."""

from pages.ui import design_page, navigation
from pages.ui.sidebar import schemes, stresses


def render() -> None:
    test = (stresses.in_steps, schemes.one_shot)
    if draft := design_page.ask("one_shot", "One-shot test", test, schemes.own_allocation):
        solution = design_page.answer(draft)
        design_page.charts(draft, solution)
        design_page.analyses(draft, solution)


navigation.show(render)
