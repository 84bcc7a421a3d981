"""After a count, "which ones?" shows the rows themselves where no column tells them apart."""

from dataclasses import replace

from saywhat.engine.reader.reader import Interpretation
from saywhat.knowledge.data.catalog import Field, Relation
from saywhat.knowledge.data.survey import DISTINCTIVE
from saywhat.knowledge.queries import tree

_FOR_THE_ROWS = frozenset(
    "which what ones one are were is was they those these them it show list me the all please".split()
)
"""A follow-up with no other words asks for no column in particular, as "when?" and "who?" do."""


def shown(found: Interpretation) -> Interpretation:
    """With every column, in place of one that the network had to guess."""
    query = found.statement
    if not (found.features["edit"] and _FOR_THE_ROWS.issuperset(word.text for word in found.linked.words)):
        return found
    if not (isinstance(query, tree.Query) and len(query.select) == 1) or query.is_grouped or query.distinct:
        return found
    if not isinstance(field := query.select[0], Field) or _has_names(field.relation):
        return found
    return replace(found, statement=replace(query, select=tuple(field.relation.fields)))


def _has_names(relation: Relation) -> bool:
    naming = (field for field in relation.fields if field.kind in ("text", "code", "date"))
    return any(field.profile.distinct >= DISTINCTIVE * field.profile.rows for field in naming)
