"""Type-I step-stress tests: when to change the stress."""

from pages.ui import design_page, navigation
from pages.ui.sidebar import schemes, stresses


def render() -> None:
    test = (stresses.in_steps, schemes.type_i)
    if draft := design_page.ask("type_i", "Step-stress test", test, schemes.own_change_times):
        solution = design_page.answer(draft)
        design_page.charts(draft, solution)
        design_page.analyses(draft, solution)


navigation.show(render)
