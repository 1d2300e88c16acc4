"""The test schemes, one to a file, by the `kind` that names them in a study."""

from ssalt_core.planning.schemes.base import Scheme
from ssalt_core.planning.schemes.constant import Constant
from ssalt_core.planning.schemes.one_shot import OneShot
from ssalt_core.planning.schemes.progressive import Progressive
from ssalt_core.planning.schemes.type_i import TypeI
from ssalt_core.study.study import Study

SCHEMES: dict[str, Scheme] = {
    "type_i": TypeI(),
    "progressive": Progressive(),
    "one_shot": OneShot(),
    "constant": Constant(),
}


def scheme_of(study: Study) -> Scheme:
    return SCHEMES[study.test.kind]
