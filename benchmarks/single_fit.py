"""One Weibull fit of a step-stress test, against SurPyval's WeibullAFT.fit_tvc."""

import numpy as np
from surpyval import WeibullAFT

from benchmarks.studies import CAPACITOR
from benchmarks.timing import side_by_side
from ssalt_core.api.fitting import fit
from ssalt_core.fitting.planned_data import simulated_data
from ssalt_core.planning.solver import solve


def main() -> None:
    data = simulated_data(solve(CAPACITOR.changed({"units": 100})), seed=1)
    ([low], [high]), [change], *_ = next(iter(data.profiles.values()))
    rows = []  # SurPyval takes a row for each unit and step; its code 0 is a failure
    for unit, (time, failed, count) in enumerate(
        zip(data.last_seen, data.failed, data.count, strict=True)
    ):
        rows.append((unit, 0, min(time, change), int(time > change or not failed), 0, count))
        if time > change:
            rows.append((unit, change, time, int(not failed), 1, count))
    unit, start, end, code, step, count = np.array(rows).T

    def ours() -> tuple[float, float, float]:
        result = fit(data, "weibull", "linear", 85, interval="wald")
        return result.log_likelihood or 0, result.shape or 0, -(result.slope or 0) * (high - low)

    def theirs() -> tuple[float, float, float]:
        model = WeibullAFT.fit_tvc(unit, start, end, code, step[:, None], count)
        return -model.neg_ll(), model.params[1], model.params[2]

    apart = np.abs(np.subtract(ours(), theirs())).max()
    fast, slow, usual = side_by_side(
        ours, theirs, lambda: fit(data, "weibull", "arrhenius", 85).to_dict(), rounds=21
    )
    print(
        f"{1000 * fast:.1f} ms against {1000 * slow:.0f} ms, {slow / fast:.1f} times; "
        f"log-likelihood, shape and acceleration within {apart:.0e}; "
        f"with calibrated intervals and checks, {1000 * usual:.0f} ms"
    )


if __name__ == "__main__":
    main()
