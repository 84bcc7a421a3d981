"""What has been opened, in a few lines: its tables, their rows, and their columns by kind."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from saywhat.knowledge.data import examine
from saywhat.knowledge.data.catalog import Catalog, Field, Relation
from saywhat.knowledge.errors import SaywhatError
from saywhat.knowledge.responses.escaping import visible

LINES = 12
"""With the title, the examples and the prompt, this fills a screen of 24."""
NAME_CELLS = 28
"""A longer name of a table or a column is cut."""
KINDS = {"date": "dates", "year": "years", "time": "times", "number": "numbers", "flag": "yes/no", "code": "codes"}
"""Any other kind is text."""


def _name(name: str) -> str:
    plain = " ".join(visible(name).split())
    return plain if cell_len(plain) <= NAME_CELLS else set_cell_size(plain, NAME_CELLS - 1) + "…"


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _sampled(relation: Relation) -> int:
    return max((field.profile.rows for field in relation.fields), default=0)


def _rows(catalog: Catalog, relation: Relation) -> str:
    """A server is not made to count a large table just for this."""
    if (sampled := _sampled(relation)) < examine.SAMPLE_ROWS:
        return _counted(sampled, "row")
    if catalog.database.is_local:
        with suppress(SaywhatError):
            source = catalog.source(relation)
            return _counted(catalog.database.query(f"SELECT COUNT(*) FROM {source}")[0][0], "row")
    return f"{sampled:,}+ rows"


def _flowed(items: Sequence[str], width: int, most: int) -> list[str]:
    """Items between commas, none of them broken, in at most `most` lines. The last says how many had no room."""
    lines: list[list[str]] = [[]]
    for item in items:
        if lines[-1] and cell_len(", ".join([*lines[-1], item])) + 1 > width:
            lines.append([])
        lines[-1].append(item)
    if len(lines) > most:
        del lines[most:]
        while True:
            rest = f"+{len(items) - sum(map(len, lines)):,} more"
            if not lines[-1] or cell_len(", ".join([*lines[-1], rest])) <= width:
                break
            lines[-1].pop()
        lines[-1].append(rest)
    return [", ".join(line) + "," * (line is not lines[-1]) for line in lines]


def _column(field: Field) -> str:
    rows, _, _, low, high, *_ = field.profile
    if field.kind in ("date", "year") and low != high and rows < examine.SAMPLE_ROWS:
        return f"{_name(field.name)} ({visible(str(low)[:10])} to {visible(str(high)[:10])})"
    is_told = field.unit in field.name or field.unit == examine.label_and_unit(field.name)[1]
    return _name(field.name) + f" ({_name(field.unit)})" * (not is_told)


def _in_detail(catalog: Catalog, relation: Relation, width: int, height: int) -> list[Text]:
    kinds: dict[str, list[str]] = {label: [] for label in ("text", *KINDS.values())}
    for field in relation.fields:
        kinds[KINDS.get(field.kind, "text")].append(_column(field))
    margin = 4 + max(map(len, kinds))
    for most in range(height, 0, -1):
        flows = {label: _flowed(names, width - margin, most) for label, names in kinds.items() if names}
        if sum(map(len, flows.values())) < height:
            break
    size = f": {_rows(catalog, relation)}, {_counted(len(relation.fields), 'column')}"
    return [
        Text.assemble((_name(relation.name), "bold"), size),
        *(
            Text.assemble((f"  {'' if place else label}".ljust(margin), "cyan"), line)
            for label, flow in flows.items()
            for place, line in enumerate(flow)
        ),
    ]


def _in_brief(catalog: Catalog, width: int) -> list[Text]:
    """A line for each table. Where they are too many, for those with the most joins and rows, and then just names."""
    relations = catalog.relations
    listed, others = relations, []
    if len(relations) >= LINES:
        joins = Counter(fields[0].relation for reference in catalog.references for fields in reference)
        ranked = sorted(relations, key=lambda relation: (-joins[relation], -_sampled(relation)))
        listed, others = ranked[: LINES - 4], [each for each in relations if each not in ranked[: LINES - 4]]
    names, sizes = [_name(each.name) for each in listed], [_rows(catalog, each) for each in listed]
    left, middle = max(map(cell_len, names)), max(map(len, sizes))
    lines = [Text(f"{len(relations):,} tables. /schema TABLE shows one's columns and their kinds.")]
    for relation, name, size in zip(listed, names, sizes):
        columns = _flowed([_name(field.name) for field in relation.fields], width - left - middle - 6, 1)[0]
        lines.append(
            Text.assemble((f"  {set_cell_size(name, left)}", "cyan"), f"  {size:>{middle}}  ", (columns, "dim"))
        )
    if others:
        lines += [Text(f"  {line}", "cyan") for line in _flowed([_name(each.name) for each in others], width - 2, 3)]
    return lines


def overview(catalog: Catalog, width: int) -> list[Text]:
    if (share := LINES // len(catalog.relations)) > 2:
        lines = [line for relation in catalog.relations for line in _in_detail(catalog, relation, width, share)]
        if len(lines) <= LINES:
            return lines
    return _in_brief(catalog, width)
