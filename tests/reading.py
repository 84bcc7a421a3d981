"""What saywhat makes of a file, short of any question."""

import tomllib
from contextlib import closing
from typing import NamedTuple

from saywhat.knowledge.data import survey
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.queries import sql
from saywhat.knowledge.queries.tree import Query


class Read(NamedTuple):
    tables: dict
    """Each table's columns, each with its values."""
    fields: dict
    notices: str
    set_aside: list

    @property
    def columns(self):
        return next(iter(self.tables.values()))


def read(source, vocabulary=""):
    catalog = survey.open_data([source], Vocabulary(**tomllib.loads(vocabulary))).catalog
    with closing(catalog.database) as database:
        tables = {
            each.name: dict(
                zip((f.name for f in each.fields), map(list, zip(*sql.run(catalog, Query(tuple(each.fields))))))
            )
            for each in catalog.relations
        }
        return Read(tables, {f.name: f for f in catalog.fields}, "\n".join(database.notices), database.set_aside)
