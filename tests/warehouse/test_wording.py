import pytest

from flows.messages.figures import three_digits
from warehouse.wording import (
    chance_in_words,
    money,
    price_per_mwh,
    risk_a_year,
    subject_label,
    with_subject_labels,
)


@pytest.mark.parametrize(
    ("amount", "currency", "text"),
    [
        (149_761_224, "GBP", "£149.8 million"),
        (4_738_000, "NZD", "NZD 4.74 million"),
        (999_700, "EUR", "€1.00 million"),
        (9_996_000, "EUR", "€10.0 million"),
        (999_960_000, "USD", "USD 1.00 billion"),
        (-281_464, "EUR", "-€281,000"),
        (92.4, "EUR", "€92.40"),
        (-1e-9, "EUR", "€0"),
        (-2.346e9, "currency", "-2.35 billion"),
        (704_321, "MWh", "704,000 MWh"),
    ],
)
def test_money_has_its_currency_and_few_digits(amount, currency, text):
    assert money(amount, currency) == text


def test_a_price_keeps_its_cents():
    prices = [price_per_mwh(1234.5, currency) for currency in ("GBP", "NOK", "currency")]
    assert prices == ["£1,234.50/MWh", "NOK 1,234.50/MWh", "1,234.50 per MWh"]


def test_no_two_frontier_points_share_a_label():
    ids = [
        f"{kind}_frontier_{target}_{point:02d}"
        for kind in ("ramp", "output", "net_load", "cvar")
        for target in ("built", "12pct", "12p5pct", "125pct")
        for point in (1, 10, 100)
    ]
    labels = set(map(subject_label, ids))
    assert len(labels) == len(ids)
    assert [label for label in labels if "_" in label] == []
    assert subject_label("ramp_frontier_12p5pct_06") == "mix 6 for 12.5% of demand"
    assert subject_label("my_mix", capital=True) == "my_mix"


def test_a_note_gets_labels_and_keeps_what_is_to_be_typed():
    note = "as_built is short. ramp_frontier_20pct_04 is too, as is as_built."
    assert with_subject_labels(note) == (
        "The built mix is short. Mix 4 for 20% of demand is too, as is the built mix."
    )
    typed = "Add `as_built` or not_as_built, load data/as_built.csv, or take the cheapest."
    assert with_subject_labels(typed) == typed


def test_a_chance_is_never_certain():
    said = [chance_in_words(share) for share in (0, 1e-7, 0.053, 0.995, 1)]
    assert said == ["under 1%", "under 1%", "5%", "over 99%", "over 99%"]


def test_a_risk_is_written_plainly_at_any_size():
    said = [risk_a_year(three_digits(risk), "loss_hours_per_year") for risk in (1, 2.374, 999.7)]
    assert said == ["1 loss hour a year", "2.37 loss hours a year", "1,000 loss hours a year"]
