"""Type-I step-stress tests: when to change the stress."""

from pages.ui import navigation
from pages.ui.design_page import DesignPage
from pages.ui.form import schemes
from pages.ui.opening import Start

PAGE = DesignPage(
    "type_i",
    "Step-stress (Type-I) test",
    Start({"kind": "type_i", "end_time": 1000, "change_after_failures": True}, example="capacitor"),
    schemes.units_and_length,
    schemes.type_i_options,
    schemes.own_change_times,
    fold=schemes.TYPE_I_FOLD,
)

navigation.show(PAGE.render)
