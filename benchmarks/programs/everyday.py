"""Forty everyday faults, model-written. Each `check_` function states what its code was meant to do, and is false."""

import calendar
import math
import re
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from typing import Annotated

from annotated_types import Ge, Interval

Count = Annotated[int, Ge(0)]


class Status(Enum):
    OPEN, PAID, SHIPPED, RETURNED, CANCELLED = range(5)


@dataclass
class Customer:
    name: str
    email: str | None = None
    phone: str | None = None
    is_member: bool = False


@dataclass
class Line:
    product: str
    quantity: Count
    cents: Count


@dataclass
class Order:
    customer: Customer
    status: Status
    lines: list[Line]
    coupon: str | None = None
    notes: dict[str, str] = field(default_factory=dict)


# Flat records


def check_a_contact_is_shown(customer: Customer):
    contact = customer.email or customer.phone
    assert contact is not None or (customer.email is None and customer.phone is None)


def check_the_average_line(order: Order):
    if order.status is Status.PAID:
        assert sum(line.cents for line in order.lines) // len(order.lines) >= 0


def check_merged_lines_keep_their_quantity(order: Order):
    merged = {line.product: line.quantity for line in order.lines}
    assert sum(merged.values()) == sum(line.quantity for line in order.lines)


def check_a_refund_for_a_member(order: Order):
    if order.status is Status.RETURNED and order.customer.is_member and order.coupon is not None:
        assert order.customer.email.lower() is not None


def check_an_invoice_fits_its_pages(order: Order):
    pages = [order.lines[:20]] + [order.lines[start : start + 20] for start in range(21, len(order.lines), 20)]
    assert sum(map(len, pages)) == len(order.lines)


def check_the_bulk_discount(line: Line):
    rate = 0 if line.quantity < 250 else 5 if line.quantity > 250 else None
    assert rate is not None


def check_notes_do_not_hide_fields(order: Order):
    exported = {"status": order.status.name, **order.notes}
    assert exported["status"] == order.status.name


def check_the_staff_coupon(order: Order):
    total = sum(line.cents for line in order.lines)
    assert total - (500 if order.coupon == "STAFF" else 0) >= 0


# Several parameters


def check_a_transfer_keeps_the_total(balances: dict[str, int], source: str, target: str, amount: int):
    if source in balances and target in balances:
        after = {**balances, source: balances[source] - amount, target: balances[target] + amount}
        assert sum(after.values()) == sum(balances.values())


def check_an_index_is_guarded(items: list[str], index: Count):
    if items and index <= len(items):
        assert items[index] is not None


def check_ranges_overlap(first: int, last: int, other_first: int, other_last: int):
    if first < last and other_first < other_last:
        assert (first <= other_last and other_first <= last) == (max(first, other_first) < min(last, other_last))


def check_removal_leaves_none(items: list[int], unwanted: int):
    kept = list(items)
    if unwanted in kept:
        kept.remove(unwanted)
    assert unwanted not in kept


def check_a_search_finds_the_last(items: list[int], wanted: int):
    items = sorted(items)
    low, high = 0, len(items) - 1
    while low < high:
        middle = (low + high) // 2
        if items[middle] == wanted:
            return
        low, high = (middle + 1, high) if items[middle] < wanted else (low, middle - 1)
    assert len(items) < 4 or wanted not in items


def check_a_prefix_is_removed(text: str, prefix: str):
    if text.startswith(prefix):
        assert prefix + text.lstrip(prefix) == text


def check_cache_keys_differ(user: str, page: str, other_user: str, other_page: str):
    assert (user + page == other_user + other_page) == ((user, page) == (other_user, other_page))


def check_pages_are_counted(total: Count, size: Annotated[int, Interval(ge=2, le=500)]):
    assert total // size + 1 == max(-(-total // size), 1)


# Numbers and Decimals


def check_an_id_survives_a_float(number: int):
    assert int(float(number)) == number


def check_a_port_fits_two_bytes(port: Annotated[int, Interval(ge=0, le=65536)]):
    assert int.from_bytes(port.to_bytes(2)) == port


def check_a_size_is_shown_in_range(size: Count):
    units = 0
    while size > 1024:
        size, units = size // 1024, units + 1
    assert size < 1024


def check_a_mean_lies_between(first: float, second: float):
    if math.isfinite(first) and math.isfinite(second):
        assert min(first, second) <= (first + second) / 2 <= max(first, second)


def check_a_reading_is_clamped(reading: float):
    assert 0 <= (0 if reading < 0 else 1 if reading > 1 else reading) <= 1


def check_prices_round_half_up(price: Decimal):
    if price.is_finite() and 0 <= price < 10**9:
        assert round(price, 2) * 100 == math.floor(price * 100 + Decimal(1) / 2)


def check_an_amount_is_written_plainly(amount: Decimal):
    if amount.is_finite():
        assert re.fullmatch(r"-?[\d.]+", str(amount))


def check_a_bill_is_split(amount: Decimal, people: Annotated[int, Interval(ge=1, le=12)]):
    if amount.is_finite() and 0 < amount < 10**9 and amount == round(amount, 2):
        assert round(amount / people, 2) * people == amount


# Dates and times


def check_the_next_anniversary(day: date):
    if day.year < 9999:
        assert day.replace(year=day.year + 1) > day


def check_a_month_later(day: date):
    if day.month < 12:
        assert day.replace(month=day.month + 1) > day


def check_the_leap_rule(day: date):
    assert (day.year % 4 == 0) == calendar.isleap(day.year)


def check_the_week_label(day: date):
    assert (day.year, day.isocalendar().week) == day.isocalendar()[:2]


def check_the_timestamp_is_parsed(moment: datetime):
    assert int(moment.isoformat().split(".")[1]) == moment.microsecond


def check_the_twelve_hour_clock(moment: time):
    assert (moment.hour - 12 if moment.hour > 12 else moment.hour) == (moment.hour % 12 or 12)


def check_a_session_has_expired(age: timedelta):
    if age >= timedelta(0):
        assert (age.seconds >= 3600) == (age >= timedelta(hours=1))


def check_a_stay_has_nights(arrival: date, departure: date):
    if arrival <= departure:
        assert 10_000 // (departure - arrival).days >= 0


# Text


def check_a_row_survives_csv(cells: list[str]):
    if cells:
        written = [f'"{cell}"' if "," in cell else cell for cell in cells]
        assert [cell.strip('"') for cell in written] == cells


def check_initials(name: str):
    if name:
        assert len([word[0] for word in name.split(" ")]) >= 1


def check_digits_are_a_number(text: str):
    if text.isdigit() and len(text) < 1000:
        assert int(text) >= 0


def check_case_is_ignored(name: str):
    assert name.upper().lower() == name.lower()


def check_a_label_fits_its_column(label: str):
    assert len(label[:10].encode(errors="replace")) <= 10


def check_a_summary_is_short(text: str):
    summary = text if len(text) <= 80 else text[:80] + "..."
    assert len(summary) <= 80


def check_a_name_is_one_line(name: str):
    if re.match(r"^\w+$", name):
        assert "\n" not in name


def check_a_link_is_made_secure(link: str):
    if link.startswith("http://"):
        assert link.replace("http", "https").count("https") == link.count("https") + 1
