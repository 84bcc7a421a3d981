"""An invented shop with awkward values, its SQL for each engine, and random query trees over it."""

import csv
import datetime
import random
import sqlite3
from contextlib import closing

import duckdb

from saywhat.knowledge.data import survey
from saywhat.knowledge.data.vocabulary import Vocabulary
from saywhat.knowledge.queries import calendar, soundness, sql, tree
from saywhat.knowledge.queries.tree import Aggregate, Comparison, Literal, Order, Period, Query

COLUMNS = {
    "customers": "id INTEGER, given VARCHAR(30), family VARCHAR(30), city VARCHAR(30), joined DATE, score REAL, "
    "vip BOOLEAN, opens TIME",
    "products": "id INTEGER, name VARCHAR(30), category VARCHAR(30), price VARCHAR(30), weight DOUBLE PRECISION, "
    "released INTEGER, checked VARCHAR(30)",
    "orders": "id INTEGER, customer_id INTEGER, product_id INTEGER, placed TIMESTAMP, shipped DATE, quantity INTEGER, "
    "amount DECIMAL(10, 2), status VARCHAR(30), paid VARCHAR(30)",
}
CITIES = ["Paris", "paris", "Évry", "Evry", "de Panne", "Zug", "O'Hara", "100%_!", None]


def rows():
    pick = random.Random(0).choice

    def day():
        return str(datetime.date(2019, 12, 20) + datetime.timedelta(pick([*range(20), *range(0, 800, 23)])))

    def sometimes(value):
        return pick([value] * 7 + [None])

    given, family = ["Ann", "bo", "Émile", "Zoe"], ["Park", "van Dam", "Ng", "Abel"]
    scores, clocks = [4.1, 3.3, 0.1, 2.5, -1.2], ["08:30:00", "09:00:00", "17:45:00", "00:15:00"]
    prices, amounts = ["30", "120", "9.5", "1000", "45", "N/A"], [0.1, 0.2, 0.3, 19.99, 250, 1200.5, -5, 0]
    return {
        "customers": [
            [n + 1, given[n % 4], family[n // 4], CITIES[n % 9]]
            + [sometimes(each) for each in (day(), pick(scores), pick([True, False]), pick(clocks))]
            for n in range(16)
        ],
        "products": [
            [n + 1, f"{pick(['Lamp', 'desk', 'Étui'])} {chr(65 + n)}", sometimes(pick(["home", "Garden", "tools"]))]
            + [prices[n % 6], sometimes(pick(scores) * 2), pick([1989, 1990, 2004, 2021]), sometimes(day())]
            for n in range(12)
        ],
        "orders": [
            [n + 1, sometimes(pick(range(1, 15))), pick(range(1, 11)), sometimes(f"{day()} {pick(clocks)}")]
            + [sometimes(each) for each in (day(), pick(range(5)), pick(amounts), pick(["open", "Closed", "held"]))]
            + [sometimes(pick(["yes", "no"]))]
            for n in range(70)
        ],
    }


def statements(engine):
    """They make and fill the tables."""

    def literal(value, column):
        if not isinstance(value, str):
            return "NULL" if value is None else str(value).upper()
        kind = column.split()[1] if engine == "trino" and "VARCHAR" not in column else ""
        return f"""{kind} '{value.replace("'", "''")}'"""

    for table, values in rows().items():
        columns = COLUMNS[table].replace(", 2", ",2").split(", ")
        declared = COLUMNS[table] if engine == "trino" else COLUMNS[table].replace("INTEGER", "INTEGER PRIMARY KEY", 1)
        if engine == "mariadb":
            declared = declared.replace("TIMESTAMP", "DATETIME").replace("REAL", "FLOAT")
        yield f"CREATE TABLE {table} ({declared})"
        listed = (f"({', '.join(map(literal, row, columns))})" for row in values)
        yield f"INSERT INTO {table} VALUES {', '.join(listed)}"


def files(folder):
    """The shop as a SQLite file, a DuckDB file and a folder of CSV files."""
    with closing(sqlite3.connect(folder / "shop.sqlite")) as connection:
        connection.executescript(";".join(statements("sqlite")))
    with duckdb.connect(folder / "shop.duckdb") as connection:
        connection.execute(";".join(statements("duckdb")))
    (folder / "shop").mkdir()
    for table, values in rows().items():
        with open(folder / "shop" / f"{table}.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(
                [[each.split()[0] for each in COLUMNS[table].replace(", 2", "").split(", ")], *values]
            )
    return {"sqlite": folder / "shop.sqlite", "duckdb": folder / "shop.duckdb", "csv": folder / "shop"}


def catalog_of(source, vocabulary=None):
    return survey.open_data([source], vocabulary or Vocabulary()).catalog


def outcome(catalog, seed, positions=False):
    """The rows of a seed's tree, in a form that can be compared. Their order counts if the tree sets it fully."""
    statement = Trees(catalog, seed, positions).sound()
    try:
        found = sql.run(catalog, statement)
    except tree.Unanswerable as error:
        return str(error)
    found = [[{"yes": 1, "no": 0}.get(value, value) for value in row] for row in found]  # Both are shown as words.
    found = [[float(f"{round(v, 7):.8g}") + 0 if isinstance(v, int | float) else v for v in row] for row in found]
    order = statement.order if isinstance(statement, Query) else None
    if order and order.count != 1 and (order.count or statement.groups or statement.distinct):
        return found
    keys = [row[statement.select.index(order.key)] for row in found] if order and order.key in statement.select else []
    return keys, sorted(found, key=repr)


class Trees:
    """The same seed gives the same tree over any copy of the shop."""

    def __init__(self, catalog, seed, positions=False):
        self.catalog, self.random, self.positions = catalog, random.Random(seed), positions
        self.pick = self.random.choice
        self.relations = {relation.name: relation for relation in catalog.relations}

    def one_of(self, *makers):
        return self.pick(makers)()

    def field(self, table, names):
        """One of these fields that the table has, or that a table has which it refers to."""
        tables = ["orders", "orders", "customers", "products"] if table == "orders" else [table]
        found = [self.relations[each].field_named(name) for each in tables for name in names.split()]
        return self.pick([each for each in found if each])

    def number(self, table):
        return self.field(table, "score price weight quantity amount")

    def text(self, table):
        return self.field(table, "city family name category status")

    def date(self, table):
        return self.field(table, "joined checked placed shipped")

    def part(self, table):
        units = ["decade", "year", "quarter", "month", "week", "day", "weekday", "day of week", "month of year"]
        special = {"orders": ("placed", ["hour", "time of day"]), "customers": ("opens", ["hour"])}
        name, own = special.get(table, ("released", ["decade"]))
        if self.random.random() < 0.2:
            return tree.Part(self.pick(own), self.field(table, name))
        return tree.Part(self.pick(units), self.date(table))

    def amount(self, table):
        return self.one_of(
            *[lambda: self.number(table)] * 4,
            lambda: tree.Arithmetic(self.pick(["+", "-", "*", "/", "apart"]), self.number(table), self.number(table)),
            lambda: tree.Arithmetic(self.pick("*/"), self.number(table), Literal(self.pick([2, 1.5]))),
            lambda: tree.Arithmetic("-", self.date(table), self.date(table)),
        )

    def label(self, table):
        names = tuple(map(self.relations["customers"].field_named, ("given", "family")))
        return self.one_of(
            *[lambda: self.text(table), lambda: self.part(table)] * 2,
            lambda: self.field(table, "vip paid released opens shipped score"),
            lambda: self.text(table) if table == "products" else tree.Joined(names),
        )

    def measure(self, table, grouped=False):
        relation = self.relations[table]
        where = self.condition(table, 0) if self.random.random() < 0.2 else None
        functions = ["sum", "average", "minimum", "maximum", "median"]
        return self.one_of(
            *[lambda: Aggregate(self.pick(functions), self.amount(table), where)] * 4,
            lambda: Aggregate("count", relation, where),
            lambda: Aggregate("different", self.label(table), where),
            lambda: Aggregate(self.pick(functions[2:4]), self.field(table, "joined checked placed city name"), where),
            lambda: Aggregate(self.pick(functions[:2]), self.field(table, "vip paid released")),
            lambda: tree.Share(Aggregate("count", relation, self.condition(table, 0)), Aggregate("count", relation)),
            lambda: tree.Share(Aggregate("count", relation)) if grouped else Aggregate("count", relation),
            lambda: tree.Arithmetic(self.pick("-/"), *(Aggregate(f, self.number(table)) for f in ("maximum", "sum"))),
        )

    def value_of(self, field):
        place = [each.split()[0] for each in COLUMNS[field.relation.name].replace(", 2", "").split(", ")].index(
            field.name
        )
        value = self.pick([row[place] for row in ROWS[field.relation.name] if row[place] not in (None, "N/A")])
        return Literal(float(value) if field.name == "price" else value[:5] if field.name == "opens" else value)

    def period(self):
        start = self.pick(["2019-12-01", "2020-01-01", "2020-01-02", "2020-07-01"])
        return Period(start, self.pick(["2020-01-03", "2020-08-01", "2021-01-01"]), "")

    def condition(self, table, depth=1):
        operator, number, text = self.pick(["=", "<>", "<", "<=", ">", ">="]), self.number(table), self.text(table)
        other = self.field(table, "opens released shipped")
        simple = [
            lambda: Comparison(operator, number, self.value_of(number)),
            lambda: Comparison(operator, other, self.value_of(other)),
            lambda: Comparison(self.pick(["=", "<>"]), text, self.value_of(text)),
            lambda: Comparison(operator, self.date(table), self.period()),
            lambda: Comparison(operator, self.date(table), self.date(table)),
            lambda: Comparison(operator, self.amount(table), Literal(self.pick([0.3, 0.6, 8.2, 30]))),
            lambda: Comparison(operator, tree.Part("month of year", self.date(table)), Literal(self.pick([1, 12]))),
            lambda: Comparison("=", tree.Part("weekday", self.date(table)), Literal(self.pick(calendar.WEEKDAYS))),
            lambda: tree.Between(number, Literal(0.1), self.value_of(number)),
            lambda: tree.Between(self.date(table), self.period(), self.period()),
            lambda: tree.Among(text, (self.value_of(text), self.value_of(text))),
            lambda: tree.Match(
                self.pick(["contains", "starts", "ends"]), text, self.pick("é e P ris %_ ! ' A".split())
            ),
            lambda: tree.Missing(self.one_of(lambda: number, lambda: text, lambda: self.date(table))),
            lambda: (
                tree.Missing(text)
                if table == "products"
                else tree.Flagged(self.field(table, "vip paid"), operator < "=")
            ),
        ]
        nested = [
            lambda: tree.Not(self.condition(table, depth - 1)),
            lambda: tree.Logic(self.pick(["and", "or"]), (self.condition(table, 0), self.condition(table, 0))),
            lambda: Comparison(operator, number, Query((Aggregate(self.pick(["average", "median"]), number),))),
            lambda: self.within(text),
            lambda: tree.Not(self.within(text)),
            lambda: Comparison(operator, self.lookup(table), Literal(3)),
            lambda: self.condition("orders", 0),
        ]
        return self.one_of(*simple, *nested * depth)

    def within(self, field):
        table = field.relation.name
        order = Order(self.measure(table), True, self.pick([1, 2])) if self.random.random() < 0.3 else None
        return tree.Within((field,), Query((field,), (self.condition(table, 0),), order=order))

    def lookup(self, table):
        if table == "orders":
            status = self.relations[table].field_named("status")
            return tree.Lookup(Query((status, Aggregate("average", self.field(table, "quantity")))), (status,))
        key = self.relations["orders"].field_named(f"{table[:-1]}_id")
        counted = Query((key, Aggregate("count", key.relation)))
        return tree.Lookup(counted, (self.relations[table].field_named("id"),), 0)

    def where(self, table):
        return tuple(self.condition(table) for _ in range(self.pick([0, 0, 1, 1, 2])))

    def order(self, key, within=None):
        count = self.pick([None, 1, 1, 3])
        within = within if count and self.random.random() < 0.4 else None
        return Order(key, self.pick([True, False]), count, self.pick([0, 0, 1]) if count == 1 else 0, within)

    def listing(self, table):
        select = (self.label(table), self.one_of(lambda: self.amount(table), lambda: self.lookup(table)))
        key = self.pick([*select, self.date(table), self.number(table)])
        key = tree.Position(self.relations[table]) if self.positions else key
        order = self.order(key, self.text(table)) if self.positions or self.random.random() < 0.7 else None
        return Query(select[: self.pick([1, 2])], self.where(table), order=order, distinct=self.random.random() < 0.2)

    def grouped(self, table):
        groups = tuple(dict.fromkeys(self.label(table) for _ in range(self.pick([1, 1, 2]))))
        measure, total = self.measure(table, True), Aggregate(self.pick(["sum", "average"]), self.number(table))
        having = (Comparison(self.pick([">", "<=", "="]), total, Literal(self.pick([0.3, 2.5, 30]))),)
        order = self.order(self.pick([measure, measure, groups[0]]), groups[0] if groups[1:] else None)
        select = self.pick([(*groups, measure), (*groups, measure), groups, (measure,)])
        each = groups if select == (measure,) else ()
        return Query(select, self.where(table), self.pick([(), (), having]), self.pick([order, order, None]), each=each)

    def statement(self):
        table = self.pick(["orders", "orders", "customers", "products"])
        relation, text, number = self.relations[table], self.text(table), self.number(table)
        if self.positions:
            return self.listing(table)
        sides = [Query((text,), (self.condition(table),)) for _ in range(2)]
        functions = ["count", "any", "sum", "average", "median", "maximum"]
        return self.one_of(
            *[lambda: self.listing(table), lambda: self.grouped(table)] * 4,
            *[lambda: Query((self.measure(table), self.measure(table)), self.where(table))] * 2,
            lambda: Query(
                (Aggregate(self.pick(["any", "every"]), relation, self.condition(table, 0)),), self.where(table)
            ),
            lambda: Query((Aggregate("sum", number),), once=(text,), through=(self.relations["orders"],)),
            lambda: tree.Summary(self.pick(functions), Query((self.label(table), Aggregate("sum", number)))),
            lambda: tree.Combination(self.pick(["union", "union all", "intersect", "except"]), *sides),
        )

    def sound(self):
        while not soundness.is_sound(self.catalog, statement := self.statement()):
            pass
        return statement


ROWS = rows()
