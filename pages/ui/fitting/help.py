"""The help of the fit page's inputs."""

HELP = {
    "data": (
        "CSV, text, .xlsx, .xls, .ods, or a filled-in run sheet. It needs a column of times, and "
        "may have a status, a count, stresses and a failure mode. Headers can be in any language: "
        "the Data tab lets you say what each column holds."
    ),
    "profile": (
        "Each stress, and the time from which it held. Leave this empty if each unit stayed at "
        "one stress and the data have a stress column, or if you upload a run sheet."
    ),
    "model": "How life depends on stress. It is proposed from the columns of your file.",
    "factors": "How many stresses act together, such as temperature and humidity.",
    "relation": "The scale on which log life is a straight line in this stress.",
    "use": "The stress in normal service, at which you want to know the life.",
    "cycle": "The cold and the hot end of the thermal cycle in service, in °C.",
    "sure": (
        "Measuring it takes failures at two levels of this stress or more. Otherwise take it from "
        "a handbook or an earlier test: the answer then says how much it rests on that."
    ),
    "slope": "The value that you assume. The one offered is only illustrative.",
    "between": "A range that you are about 95% sure of. The intervals allow for it.",
    "distribution": (
        "How lives scatter at one stress. Weibull is the usual choice for wear-out, and "
        "exponential for a constant failure rate in FIT."
    ),
    "shape_way": "With few failures, or none, take the shape from experience with this mechanism.",
    "shape": "The value that you assume. The one offered is only illustrative.",
    "leave_out": "Fit as if these conditions had not been tested, to see what changes.",
    "probability": "10 asks for the B10 life, by which 10% have failed.",
    "confidence": "Of the intervals, the bounds, and the bands in the charts.",
    "time": "The age at which you want the reliability, such as 5000 or 5 years.",
    "method": (
        "Profile likelihood is the most reliable with few failures. Wald is what most other "
        "programs print. The bootstrap repeats your test 2,000 times on the computer."
    ),
    "sides": "A lower bound is what a warranty or a requirement usually needs.",
    "sheet": "One sheet of a workbook is read.",
    "header_row": "The number of the row that holds the headers; 0 if there is none.",
    "role": "What this column holds.",
    "unit": "Its unit. Temperatures in K or °F are converted for the Arrhenius relation.",
    "at": "Where each stress has its own column of times: this one's stress, such as 125 or 85/60.",
    "status": "What this entry of the status column means.",
    "part": "The charts can show all the data, or one failure mode or group.",
    "aic": "Lower is better. The data cannot tell apart distributions within 2 of each other.",
    "next": "The kind of test to plan from these results.",
}
