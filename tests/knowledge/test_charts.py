"""The choice of a result's chart."""

import random
from datetime import date
from itertools import pairwise

import pytest

from saywhat.knowledge.responses.sheet import Bars, Histogram, Line, choose_chart


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ("year", [2019, 2020, 2021, 2023]),
        ("date", ["2019-11", "2019-12", "2020-01", "2020-03"]),
        ("date", ["2019-Q3", "2019-Q4", "2020-Q1", "2020-Q3"]),
        ("date", ["2019-W51", "2019-W52", "2020-W01", "2020-W03"]),
        ("date", [date(2020, 2, 28), date(2020, 2, 29), date(2020, 3, 1), date(2020, 3, 3)]),
        ("time", ["9:30", "10:00", "10:30:00", "11:30"]),
    ],
)
def test_times_get_a_line_on_a_true_scale(kind, labels):
    chart = choose_chart(kind, [None, *labels[::-1]], [9, 4, 3, 2, 1])
    assert isinstance(chart, Line) and chart.values == [1, 2, 3, 4]
    steps = [after - before for before, after in pairwise(chart.places)]
    assert [step / steps[0] for step in steps] == pytest.approx([1, 1, 2])


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ("text", ["a", "b", "c", "d"]),
        ("year", [2019, 2020, 2021]),
        ("year", [2021, 2019, 2023, 2020]),
        ("date", ["Monday", "Tuesday", "Wednesday", "Thursday"]),
        ("number", [1, 2, 3, 4]),
    ],
)
def test_names_rankings_and_a_few_groups_get_bars(kind, labels):
    numbers = [8, 5, None, -1][: len(labels)] if kind == "text" else [8, 5, 0, -1][: len(labels)]
    assert choose_chart(kind, labels, numbers, counted=True) == Bars([8, 5, 0, -1][: len(labels)])


def test_only_counts_and_long_lists_of_numbers_get_a_histogram():
    ages = list(range(18, 61))
    assert choose_chart("number", ages, [2] * 43, counted=True) == choose_chart("number", ages * 2)
    assert choose_chart("number", ages).counts == [2, *[5] * 8, 1]
    assert isinstance(choose_chart("number", ages, [2] * 43), Bars)
    assert [choose_chart(*given) for given in (("number", ages[:5]), ("code", ages), ("number", [7] * 40))] == [
        None
    ] * 3


@pytest.mark.parametrize("seed", range(40))
def test_each_value_is_counted_in_the_bin_that_holds_it(seed):
    rng = random.Random(seed)
    scale, digits = rng.choice([(1, 1), (1, 2), (50, 0), (1e6, 0)])
    values = [round(scale * rng.gauss(0, 1), digits) for _ in range(300)] + [1000 * scale] * (seed % 2)
    chart = choose_chart("number", [*values, None, "n/a", float("nan")])
    assert isinstance(chart, Histogram) and 4 <= len(chart.counts) <= 15
    assert chart.counts == [sum(low <= value < high for value in values) for low, high in pairwise(chart.edges)]
    assert sum(chart.counts) == len(values) and max(chart.counts) < 200
