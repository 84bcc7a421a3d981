"""Questions about fixtures/shop.sql, which SQLite and PostgreSQL must answer alike."""

SHOP = {
    "how old is Ada Park": [[31]],
    "where does Ben O'Neil live": [["York"]],
    "what is the cheapest product": [["Rake"]],
    "the two most expensive products": [["Hammock"], ["Toaster"]],
    "which products cost between $20 and $50": [["Kettle"], ["Toaster"]],
    "which products are discontinued": [["Toaster"]],
    "who bought the Rake": [["Ada Park"]],
    "which products did Ben O'Neil buy": [["Kettle"]],
    "which customer ordered the most products": [["Ada Park"]],
    "customers who bought products that cost more than the Kettle": [["Ada Park"]],
    "which customers did not buy the Kettle": [["Cleo Diaz"]],
    "average price per category": [["garden", 51], ["kitchen", 32.75]],
    "what is the total price of the garden products": [[102]],
    "how many customers are in Leeds or York": [[3]],
    "is Ben O'Neil older than Ada Park": [[True]],
    "is Cleo Diaz older than 30": [[None]],
    "what is the age and city of Park": [[31, "Leeds"]],
}
