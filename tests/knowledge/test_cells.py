"""Cells as people write them. Each case is a column's name, its cells between bars, and their values."""

from collections import Counter

import pytest

from saywhat.knowledge.data import cells

N = None
NUMBERS = [
    ("salary", "52000|105000|TBD|61,000", [52000, 105000, N, 61000]),
    ("salary", "52000|see contract|61000|ask HR|48000", [52000, N, 61000, N, 48000]),
    ("salary", "52000|#REF!|#DIV/0!|n/a|-|7", [52000, N, N, N, N, 7]),
    ("salary", "52000|~60000|61000|70000*|48000", [52000, N, 61000, 70000, 48000]),
    ("salary", "52000|50-60k|61000|<5|48000", [52000, N, 61000, N, 48000]),
    ("salary", "52000|5O000|61000", [52000, N, 61000]),
    ("salary", "'52000|'61000|7", [52000, 61000, 7]),
    ("salary", '="52000"|="61000"', [52000, 61000]),
    ("amount", "$1,200.50|($40.00)|-$3|$-4|$ 5|$(6)|$ -", [1200.5, -40, -3, -4, 5, -6, N]),
    ("amount", "100-|−5|+7|(1,000)|1.5e3|.5|5.", [-100, -5, 7, -1000, 1500, 0.5, 5]),
    ("amount", "100.00 CR|40.00 DR|5.00 Cr", [100, -40, 5]),
    ("amount", "100.00|40.00 CR|$5.00CR", [100, -40, -5]),
    ("amount", "USD 100|200 USD|US$300|$400|USD500|usd 6", [100, 200, 300, 400, 500, 6]),
    ("amount", "₹1,23,456|Rs. 1,00,000|INR 12,34,567.50|Rs 5|₹500/-", [123456, 100000, 1234567.5, 5, 500]),
    ("amount", "₹2 lakh|₹1.5 crore|₹3 Cr|₹4L|₹2 lac", [200000, 15000000, 30000000, 400000, 200000]),
    ("amount", "1.2M|5k|3K|2bn|1.5B|700|2 million", [1200000, 5000, 3000, 2 * 10**9, 15 * 10**8, 700, 2000000]),
    ("amount", "$1.2m|$500k|-$2.5M|($3K)|$1.1 billion", [1200000, 500000, -2500000, -3000, 11 * 10**8]),
    ("amount", "1,2 Mio. €|500 Tsd. €|2 Mrd. €", [1200000, 500000, 2 * 10**9]),
    ("amount", "1.234,56|12,5|1.000|7", [1234.56, 12.5, 1000, 7]),
    ("amount", "1 234,56 €|12,50 €|-3,00 €|5,- €", [1234.56, 12.5, -3, 5]),
    ("amount", "1\u202f234,5|2\u2009000|3", [1234.5, 2000, 3]),
    ("amount", "CHF 1'234.50|CHF 12’000|Fr. 5.-", [1234.5, 12000, 5]),
    ("amount", "R$ 1.234,56|R$ 10,00", [1234.56, 10]),
    ("amount", "1.200|950|3.000", [1200, 950, 3000]),
    ("amount", "1.200.000|3.500", [1200000, 3500]),
    ("amount", "1.125|2.375|0.500", [1.125, 2.375, 0.5]),
    ("amount", "1 200 kr|kr 300|450 kr.", [1200, 300, 450]),
    ("amount", "¥1,200|３００円|1.5万円", [1200, 300, 15000]),
    ("amount", "R 1 200|R300", [1200, 300]),
    ("amount", "RM 1,200|RM30", [1200, 30]),
    ("amount", "Rp 1.200.000|Rp30.000", [1200000, 30000]),
    ("amount", "₩1,200|₩30", [1200, 30]),
    ("amount", "1 200 Ft|30 Ft", [1200, 30]),
    ("amount", "$12/hr|$15.50/hr|$20 per hour", [12, 15.5, 20]),
    ("amount", "£1.20|50p|£3", [1.2, 0.5, 3]),
    ("price", "$5|Free|$7", [5, N, 7]),
    ("price", "$.50|$1.25|-$.05", [0.5, 1.25, -0.05]),
    ("price", "9.99|POA|12.50|call", [9.99, N, 12.5, N]),
    ("amount", "0012|0030|00.5", [12, 30, 0.5]),
    ("amount", "200 (a)|300(est)|5", [200, 300, 5]),
    ("amount", "1 200 zł|300 PLN", [1200, 300]),
    ("amount", "C$5|CA$7|CAD 3|4 $CA", [5, 7, 3, 4]),
    ("amount", "5,50 £GB|£7", [5.5, 7]),
    ("gpa", "3.9|3.10|3.25", [3.9, 3.1, 3.25]),
    ("rate", "%12|7 pct", [12, 7]),
    ("hours", "7.5|8|7:30", [7.5, 8, 7.5]),
    ("duration", "100ms|2s", [0.1, 2]),
    ("size", "1 1/2|2|½|2¼", [1.5, 2, 0.5, 2.25]),
    ("rate", "12%|7.5 %|-3%|(2%)|100%", [12, 7.5, -3, -2, 100]),
    ("rate", "12,5 %|7 %", [12.5, 7]),
    ("weight", "5 kg|7.5kg|10 kg", [5, 7.5, 10]),
    ("storage", "16 GB|512GB|64 GB", [16, 512, 64]),
    ("stock", "12 pcs|7 pcs|30 pcs", [12, 7, 30]),
    ("height", "1.8m|1.65m|2m", [1.8, 1.65, 2]),
    ("revenue", "1.8m|1.65m|2m", [1800000, 1650000, 2000000]),
    ("duration", "1h 30m|45m|2h", [90, 45, 120]),
    ("duration", "1:30|0:45|26:00", [90, 45, 1560]),
    ("duration", "1:02:03|0:00:45", [3723, 45]),
    ("duration", "90 min|2 hours|1 hr 5 mins", [90, 120, 65]),
    ("duration", "1h30|2h|0h45", [90, 120, 45]),
    ("duration", "1 hour and 30 minutes|45 minutes", [90, 45]),
    ("duration", "PT1H30M|PT45M", [90, 45]),
    ("duration", "2 weeks|3 days", [14, 3]),
    ("duration", "1 day, 2:00:00|0:30:00|0 days 01:00:00", [93600, 1800, 3600]),
    ("duration", "45m|30m|90m", [45, 30, 90]),
    ("hours", "7:30|8:00|-0:30", [7.5, 8, -0.5]),
    ("time", "2:05:30|2:10:11|25:01:00", [7530, 7811, 90060]),
]
DATES = [
    (
        "hired",
        "2021-03-04|5 March 2021|Mar 6, 2021|25/03/2021|2021/3/8|9.3.2021|10-Mar-21|March 11th, 2021",
        "2021-03",
        [4, 5, 6, 25, 8, 9, 10, 11],
    ),
    (
        "hired",
        "3/25/21|3/4/21|03-05-2021|Thu, 4 Mar 2021|20210306|07Mar2021|2021-Mar-08",
        "2021-03",
        [25, 4, 5, 4, 6, 7, 8],
    ),
    (
        "hired",
        "4. März 2021|5 mars 2021|6 de marzo de 2021|2021年3月7日|the 8th of March 2021|Mar. 9, '21",
        "2021-03",
        [4, 5, 6, 7, 8, 9],
    ),
    ("date", "20210304|20210325", "2021-03", [4, 25]),
    ("hired", "2021-03-04|44260|2021-03-06", "2021-03", [4, 5, 6]),
    ("born", "25/03/65|04/03/65", "1965-03", [25, 4]),
    ("dob", "25-Mar-30|4-Mar-30", "1930-03", [25, 4]),
    ("opened", "25/03/38|04/03/38", "1938-03", [25, 4]),
    ("matures", "25/03/55|04/03/55", "2055-03", [25, 4]),
    ("expires", "25/03/30|04/03/30", "2030-03", [25, 4]),
]
MOMENTS = [
    ("2024-01-01T23:00-05:00|2024-01-02T01:00+01:00", ["2024-01-02 04:00:00", "2024-01-02"]),
    ("2024-01-01 23:00 EST|2024-01-02 01:00 UTC", ["2024-01-02 04:00:00", "2024-01-02 01:00:00"]),
    (
        "2024-01-01 23:00 +0530|2024-01-02 01:00 GMT+2|2024-01-02T01:00Z",
        ["2024-01-01 17:30:00", "2024-01-01 23:00:00", "2024-01-02 01:00:00"],
    ),
    ("2024-01-01 23:00 America/New_York|2024-01-02 01:00 Asia/Tokyo", ["2024-01-02 04:00:00", "2024-01-01 16:00:00"]),
    ("Mon, 01 Jan 2024 23:00:00 -0500|Tue Jan  2 01:00:00 UTC 2024", ["2024-01-02 04:00:00", "2024-01-02 01:00:00"]),
    ("2024-01-01T23:00+09:00|2024-01-02T01:00+09:00", ["2024-01-01 23:00:00", "2024-01-02 01:00:00"]),
    ("1/25/2024 3:05 PM|1/2/2024 12:00 AM", ["2024-01-25 15:05:00", "2024-01-02"]),
    ("2024-07-01 23:00 ET|2024-07-02 09:00 SGT", ["2024-07-02 03:00:00", "2024-07-02 01:00:00"]),
    ("01/Mar/2024:10:00:00 +0900|20240301T080000Z", ["2024-03-01 01:00:00", "2024-03-01 08:00:00"]),
    ("2024-01-31|2024-02-30|2024-03-01", ["2024-01-31", N, "2024-03-01"]),
]
CODES = [
    ("version", "2.1|2.10|3.0"),
    ("app", "2.1|2.10|3.2"),
    ("sdk", "1.2|1.20|1.3"),
    ("build", "1.2.3|1.10.0|2.1"),
    ("python", "3.9|3.10|3.11|3.8"),
    ("code", "007|012|100"),
    ("account", "12345678901234567890|12345678901234567891"),
    ("zip", "90210|10001"),
    ("sku", "1E5|2E3|7E1"),
    ("seat", "12B|14K|3M|7B"),
    ("flat", "1A|2B|3|4|5"),
    ("phone", "+441234567890|+15550100"),
    ("film", "12 Monkeys|7 Samurai|300"),
    ("place", "1st|2nd|4th|5th"),
    ("score", "2-1|3-0|1-1"),
]


def converted(name, text):
    written = text.split("|")
    found = cells.convert(name, Counter(written), cells.Habits())
    return found, list(map(found.values.get, written))


@pytest.mark.parametrize(("name", "text", "values"), NUMBERS, ids=[case[1] for case in NUMBERS])
def test_numbers(name, text, values):
    found, read = converted(name, text)
    assert (read, found.unsummable) == (values, "")


@pytest.mark.parametrize(("name", "text", "month", "days"), DATES, ids=[case[1] for case in DATES])
def test_dates(name, text, month, days):
    assert converted(name, text)[1] == [f"{month}-{day:02}" for day in days]


@pytest.mark.parametrize(("text", "values"), MOMENTS, ids=[case[0] for case in MOMENTS])
def test_times_and_zones(text, values):
    assert converted("created", text)[1] == values


@pytest.mark.parametrize(("name", "text"), CODES)
def test_codes_stay_as_they_are_written(name, text):
    assert converted(name, text)[1] == text.split("|")


def test_odd_cells_are_counted_and_missing_ones_are_not():
    assert converted("salary", "1|TBD|2||N/A|ask|TBD|3|4")[0].odd == (3, "TBD")


@pytest.mark.parametrize(
    "text", ["$5|€7", "5 USD|7 CAD", "A$5|US$7", "5 kg|7 lbs", "5 SEK|7 NOK", "£5|7|¥9", "5%|$7", "$5/hr|$700/week"]
)
def test_different_units_are_not_to_be_added(text):
    assert "mixes" in converted("amount", text)[0].unsummable


def test_a_separator_that_could_be_either_is_named():
    found = cells.convert("amount", Counter(["1,234", "2,345"]), cells.Habits(semicolons=True))
    assert "1,234" in found.unsummable
