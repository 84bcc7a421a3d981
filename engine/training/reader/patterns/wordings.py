"""The patterns that several kinds of question share."""

Said = tuple[str, str]
"""A pattern and its label."""

ASK = (
    "(||||||what's the |what is the |what was the |show me the |give me the |show |the |tell me the |find the "
    "|i need the |what's our )"
)
LIST = "(||list |list the |show |show me |show me the |list all |which are the |give me the |find |all |what are the )"
BY = "(by|by|by|by|per|per|for each|for every|in each|broken down by|grouped by|split by|across)"
FUNCTIONS = {
    "sum": "(total|total|total|sum of|combined|overall total)",
    "avg": "(average|average|average|mean|avg|typical)",
    "max": "(highest|max|maximum|largest|biggest|top|peak)",
    "min": "(lowest|min|minimum|smallest)",
    "median": "median",
}
UNITS = {
    "year": "(yearly|annual)",
    "quarter": "quarterly",
    "month": "monthly",
    "week": "weekly",
    "day": "daily",
    "weekday": "",
    "hour": "hourly",
}
ENDS = {"top": "(highest|highest|most|largest|biggest|greatest)", "bottom": "(lowest|lowest|least|smallest)"}
