"""The few lines of Python that reproduce an answer."""

from pprint import pformat

from ssalt_core.inference.fit import Fitted
from ssalt_core.reading.profiles import to_text
from ssalt_core.study.study import Study


def for_plan(study: Study) -> str:
    data = pformat(study.to_dict(), width=96, sort_dicts=False, compact=True)
    return (
        "from ssalt_core import Study, plan\n\n"
        f"study = Study.from_dict(\n{data}\n)\n"
        "answer = plan(study)\n"
        "print(answer.status, answer.design, answer.value)\n"
    )


def for_fit(fitted: Fitted, file: str) -> str:
    """For a file in the plain layout, as `spreadsheets.data_csv` writes it."""
    profiles = [to_text(name, profile) for name, profile in fitted.data.profiles.items()]
    known = None if fitted.coordinates.parameters.has_shape else fitted.fit.shape
    arguments = (
        f"{fitted.distribution!r}, {fitted.relations[0]!r}, use_stress={fitted.use[0]!r}, "
        f"shape={known!r}"
    )
    return (
        "from ssalt_core import fit, load_data\n\n"
        f"data = load_data({file!r}, {pformat(profiles, width=10**6)})\n"
        f"result = fit(data, {arguments})\n"
        "print(result.intercept, result.slope, result.shape)\n"
    )
