"""Questions in which a word seems to name one column or value and means another, and amounts with a sign."""

from datetime import date, timedelta
from statistics import fmean

import pytest
from everyday import is_same

from saywhat.engine import Session

DAYS = [date(2024, 1, 1) + timedelta(3 * n) for n in range(60)]
PAYMENTS = [("Acme", "Salary", 900), ("Oak Lettings", "Rent", -400), ("Tesco", "Groceries", -35.5)]
PAYMENTS += [("Aldi", "Groceries", -120), ("Luigi's", "Dining", -8), ("Sam", "Gifts", 5)]
BANK = [(day, *PAYMENTS[n % 6], 2000 + 7.5 * n) for n, day in enumerate(DAYS)]
TICKETS = [
    (
        5000 + n,
        day,
        ("Open", "Closed", "Closed")[n % 3],
        ("Omar", "Lucy", "")[n % 4 % 3],
        5 * n,
        2.5 * n,
        1 + n % 5,
        n % 6 == 1,
    )
    for n, day in enumerate(DAYS)
]
STAFF = [
    (
        f"E{n:03}",
        f"{first} {last}",
        "FM"[n % 2],
        DAYS[n] - timedelta(400 * (n % 5)),
        DAYS[n] if n % 7 == 0 else "",
        3000 + 10 * n,
        11 + n % 9,
    )
    for n, (first, last) in enumerate(
        (a, b) for a in "Ada Ben Cleo Dev Elin Femi".split() for b in "Park Rao Diaz Ojo Borel".split()
    )
]
FILES = {
    "bank": ("Date,Payee,Category,Amount (GBP),Balance", BANK),
    "tickets": (
        "Ticket #,Created At,Status,Assignee,First Response (min),Resolution Time (hrs),CSAT,SLA Breached",
        TICKETS,
    ),
    "staff": ("Emp ID,Full Name,Gender,Hire Date,Term Date,Monthly Income ($),PercentSalaryHike", STAFF),
}
ANSWERED = [
    ("bank", "how much did I spend in January", [[sum(r[3] for r in BANK if r[3] < 0 and r[0].month == 1)]]),
    ("bank", "total income", [[9050]]),
    ("bank", "which category do I spend the most on", [["Rent"]]),
    ("bank", "what was my biggest expense", [[-400]]),
    ("bank", "how many purchases over 100", [[20]]),
    ("bank", "how many transactions over £100", [[30]]),
    ("bank", "how many transactions under £10", [[20]]),
    ("bank", "how many transactions have an amount under 0", [[40]]),
    ("bank", "total amount", [[3415]]),
    ("bank", "what is my current balance", [[BANK[-1][-1]]]),
    ("tickets", "how many tickets had a first response over 2 hours", [[sum(r[4] > 120 for r in TICKETS)]]),
    ("tickets", "how many tickets breached the SLA", [[10]]),
    ("tickets", "how many unassigned tickets", [[15]]),
    ("staff", "do men earn more than women", [[sex, fmean(r[5] for r in STAFF if r[2] == sex)] for sex in "FM"]),
    ("staff", "how many people joined in 2024", [[6]]),
]
NEVER_WRONG = [
    ("tickets", "how many tickets took more than 2 days to resolve", [[sum(r[5] > 48 for r in TICKETS)]]),
    ("tickets", "how many tickets met the SLA", [[50]]),
    ("tickets", "how many tickets were opened in March", [[sum(day.month == 3 for day in DAYS)]]),
    ("staff", "average salary", [[fmean(r[5] for r in STAFF)]]),
]


@pytest.fixture
def ask(write):
    def asked(name, question):
        header, rows = FILES[name]
        with Session(write(f"{name}.csv", "\n".join([header, *(",".join(map(str, row)) for row in rows)]))) as session:
            return session.ask(question)

    return asked


@pytest.mark.parametrize(("name", "question", "rows"), ANSWERED)
def test_the_meant_column_sign_and_unit_are_taken(ask, name, question, rows):
    reply = ask(name, question)
    assert reply.status == "answer" and is_same(reply.rows, rows), reply.response


@pytest.mark.parametrize(("name", "question", "rows"), NEVER_WRONG)
def test_a_look_alike_is_not_answered_and_the_truth_is_offered(ask, name, question, rows):
    reply = ask(name, question)
    assert any(is_same(each.rows, rows) for each in reply.candidates[: 1 if reply.status == "answer" else None])


def test_which_name_to_list_a_record_by_is_not_asked(ask):
    assert ask("staff", "newest hire").status == "answer"


@pytest.mark.parametrize(
    ("name", "question", "said"),
    [
        ("tickets", "status of ticket 5012", "5012 is Open"),
        ("tickets", "highest first response", "first response is 295 minutes"),
        ("staff", "highest monthly income", "$3,290"),
        ("bank", "highest balance", "2,442.50"),
    ],
)
def test_a_figure_is_written_as_its_header_suggests(ask, name, question, said):
    assert said in ask(name, question).response
