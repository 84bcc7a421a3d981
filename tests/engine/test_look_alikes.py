"""Questions in which a word seems to name one column or value and means another, or that leave something unsaid."""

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
TEAMS = ("Leeds", "Hull", "Derby", "Stoke")
MATCHES = [(DAYS[4 * m + n], a, b, m, n) for m, a in enumerate(TEAMS) for n, b in enumerate(TEAMS) if a != b]
LEDGER = [(f"{day:%d/%m/%Y}", who, *((-a, "") if a < 0 else ("", a)), balance) for day, who, _, a, balance in BANK]
WEATHER = [(day, n / 2, 2 * n) for n, day in enumerate(DAYS)]
TODAY = date.today()
BIRTHS = [date(TODAY.year - 20 - 7 * n, 1 + n, 28) for n in range(10)] + [date(1980, 1, 1), date(1980, 12, 31)]
AGES = [TODAY.year - born.year - (f"{born:%m%d}" > f"{TODAY:%m%d}") for born in BIRTHS]
STOCK = [
    (f"{item} {n}", kind, DAYS[7 * n + m], 4 + 3 * n + m, 9 + n, "ABC"[n % 3])
    for m, (item, kind) in enumerate((("Hammer", "Tools"), ("Drill", "Tools"), ("Glue", "Supplies")))
    for n in range(8)
]
FILES = {
    "matches": ("Date,HomeTeam,AwayTeam,HomeGoals,AwayGoals", MATCHES),
    "statement": ("Date,Description,Debit,Credit,Balance", LEDGER),
    "weather": ("Date,MaxTemp (°C),Wind (km/h)", WEATHER),
    "patients": ("Name,DOB", [(row[1], born) for row, born in zip(STAFF, BIRTHS)]),
    "items": ("Item Name,Category,Last Restocked,Price,Revenue,Grade", STOCK),
    "bank": ("Date,Payee,Category,Amount (GBP),Balance", BANK),
    "tickets": (
        "Ticket #,Created At,Status,Assignee,First Response (min),Resolution Time (hrs),CSAT,SLA Breached",
        TICKETS,
    ),
    "staff": ("Emp ID,Full Name,Gender,Hire Date,Term Date,Monthly Income ($),PercentSalaryHike", STAFF),
}
ANSWERED = [
    ("bank", "was I ever overdrawn", [[False]]),
    ("bank", "spending by category | just the top 2", [["Rent", -4000], ["Groceries", -1555]]),
    ("bank", "how many transactions in the first week of February", [[2]]),
    ("bank", "total amount in the first half of 2024", [[3415]]),
    ("weather", "highest wind in mph", [[118 / 1.609344]]),
    ("tickets", "average first response in hours", [[147.5 / 60]]),
    ("patients", "how many patients are 60 or older", [[sum(age >= 60 for age in AGES)]]),
    ("matches", "how many games did Leeds play", [[6]]),
    ("statement", "how much did I spend at Tesco", [[355]]),
    ("statement", "total income", [[9050]]),
    ("statement", "how many deposits were there", [[20]]),
    ("statement", "total debit on 04/01/2024", [[400]]),
    ("weather", "how many days with wind over 30 mph", [[sum(r[2] > 48.28 for r in WEATHER)]]),
    ("weather", "how many days with max temp over 80F", [[sum(r[1] > 26.67 for r in WEATHER)]]),
    ("patients", "how many patients are over 65", [[sum(age > 65 for age in AGES)]]),
    ("patients", "average age", [[fmean(AGES)]]),
    ("patients", "who is the youngest", [["Ada Park"]]),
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
    ("bank", "how many transactions in the last week of March", [[3]]),
    ("matches", "how many home games did Leeds play", [[3]]),
    ("statement", "how much did I earn in 2024", [[9050]]),
    ("items", "how many hammers are there", [[8]]),
    ("items", "how many items were not restocked since March", [[sum(r[2].month < 3 for r in STOCK)]]),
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
            return [session.ask(line) for line in question.split(" | ")][-1]

    return asked


@pytest.mark.parametrize(("name", "question", "rows"), ANSWERED)
def test_the_meant_column_sign_and_unit_are_taken(ask, name, question, rows):
    reply = ask(name, question)
    assert reply.status == "answer" and is_same(reply.rows, rows), reply.response


@pytest.mark.parametrize(("name", "question", "rows"), NEVER_WRONG)
def test_a_look_alike_is_not_answered_and_the_truth_is_offered(ask, name, question, rows):
    reply = ask(name, question)
    assert any(is_same(each.rows, rows) for each in reply.candidates[: 1 if reply.status == "answer" else None])


@pytest.mark.parametrize(
    ("name", "question"),
    [
        ("items", "total profit"),
        ("items", "how much are we owed"),
        ("bank", "income vs spending"),
        ("tickets", "did Omar take more hours than Lucy"),
        ("items", "how many have grade B or better"),
        ("matches", "how many goals did Hull score"),
    ],
)
def test_what_no_query_can_say_is_asked_about(ask, name, question):
    assert ask(name, question).status == "clarify"


def test_the_year_to_date_ends_today(write):
    rows = f"{TODAY - timedelta(400)},1\n{TODAY},20\n{TODAY + timedelta(1)},300\n"
    assert Session(write("sales.csv", f"Date,Revenue\n{rows}")).ask("total revenue year to date").rows == [[20]]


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
