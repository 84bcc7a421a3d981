"""Draft a vocabulary file from a schema."""

from saywhat.knowledge.data.schema import Schema
from saywhat.knowledge.data.vocabulary import VERSION, toml_value

_HINTS = {
    "number": ['# more = ["big"]', '# less = ["small"]', '# verbs = ["cost"]'],
    "text": ['# values = { "a value" = ["another name for it"] }'],
}


def draft(schema: Schema) -> str:
    """It opens as it stands, and changes nothing until it is edited."""
    lines = ["# Add your own words to the lists. Take the # off a line to use it.", f"version = {VERSION}"]
    for table in schema.tables:
        name = toml_value(table.name)
        lines += [
            "",
            f"[tables.{name}]",
            f"words = {toml_value([table.label])}",
            '# conditions = { major = "size > 100" }',
        ]
        for column in table.visible:
            if not column.sql.startswith("("):  # Others are put together from columns, or from another table.
                lines += [
                    "",
                    f"[tables.{name}.columns.{toml_value(column.name)}]",
                    f"words = {toml_value([column.label])}",
                ]
                lines += [f"# type = {toml_value(column.kind)}", "# hidden = true", *_HINTS.get(column.kind, ())]
                lines += [f"{'' if column.unit else '# '}unit = {toml_value(column.unit)}"] * (column.kind == "number")
        for link in table.links:
            start, to = link.hops[-1].start[0], link.hops[-1].to[0]
            if link.forward:
                lines += [
                    "",
                    "# [[joins]]",
                    f"# from = {toml_value(repr(start))}",
                    f"# to = {toml_value(repr(to))}",
                    "# verbs = []",
                ]
    return "\n".join(lines) + "\n"
