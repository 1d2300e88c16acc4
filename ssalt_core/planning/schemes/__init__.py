"""The test schemes, one to a module. Defining a subclass of Scheme here is all it takes."""

import importlib
import pkgutil

from ssalt_core.planning.schemes.base import SCHEMES, Scheme
from ssalt_core.study.study import Study

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")


def scheme_of(study: Study) -> Scheme:
    return SCHEMES[study.test.kind]
