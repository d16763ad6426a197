from datetime import datetime

import pytest

from netwright import InputError
from netwright.jobs.cron import Cron


def firings(expression, after, most, timezone="UTC"):
    times = Cron(expression, timezone).firings(datetime.fromisoformat(after), most)
    return [f"{time:%a %m-%d %H:%M}" for time in times]


def test_weekdays_count_from_sunday():
    assert [time[:3] for time in firings("0 9 * * 1-5", "2030-01-05T00:00Z", 5)] == [
        "Mon",
        "Tue",
        "Wed",
        "Thu",
        "Fri",
    ]
    assert (
        firings("0 0 * * 7", "2030-01-01T00:00Z", 1)
        == firings("@weekly", "2030-01-01T00:00Z", 1)
        == ["Sun 01-06 00:00"]
    )


def test_day_of_month_or_weekday_is_enough():
    assert firings("0 0 2 * fri", "2030-01-01T00:00Z", 2) == ["Wed 01-02 00:00", "Fri 01-04 00:00"]


def test_a_daily_run_happens_once_when_the_clocks_go_back():
    assert firings("30 2 * * *", "2030-10-26T12:00Z", 2, "Europe/Paris") == [
        "Sun 10-27 00:30",
        "Mon 10-28 01:30",
    ]
    assert firings("30 2 * * *", "2030-10-27T01:10Z", 1, "Europe/Paris") == ["Mon 10-28 01:30"]


def test_a_daily_run_is_not_lost_when_the_clocks_go_forward():
    assert firings("30 2 * * *", "2030-03-30T12:00Z", 2, "Europe/Paris") == [
        "Sun 03-31 01:00",
        "Mon 04-01 00:30",
    ]


def test_an_hourly_run_keeps_its_pace_through_a_clock_change():
    assert [time[-5:] for time in firings("@hourly", "2030-10-26T23:30Z", 3, "Europe/Paris")] == [
        "00:00",
        "01:00",
        "02:00",
    ]


@pytest.mark.parametrize(
    ("expression", "timezone", "message"),
    [
        ("61 * * * *", "UTC", "bad minute"),
        ("daily", "UTC", "number of fields"),
        ("@daily", "Europe/Pari", '"Europe/Paris"'),
        ("@daily", "../x", "no time zone"),
    ],
)
def test_a_bad_expression_or_zone_is_named(expression, timezone, message):
    with pytest.raises(InputError, match=message):
        firings(expression, "2030-01-01T00:00Z", 1, timezone)
