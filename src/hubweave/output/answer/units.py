"""Amounts in the network's own units, rounded to what matters. The result files keep every digit."""

from hubweave.model.network import Network
from hubweave.output.answer.wording import amount, round_off
from hubweave.text import printable

SYMBOLS = {"EUR": "€", "USD": "$", "GBP": "£", "JPY": "¥", "INR": "₹"}
YEARS = {("day", 365), ("day", 366), ("week", 52), ("month", 12), ("hour", 8760), ("year", 1)}


def money(value: float, network: Network) -> str:
    """As in "€936,000" or "936,000 CHF", to four digits."""
    number, currency = amount(round_off(value, 4)), printable(network.currency or "")
    symbol = SYMBOLS.get(currency.upper(), currency)
    return f"{number} {symbol}" if symbol[-1:].isalpha() else symbol + number


def quantity(value: float, network: Network) -> str:
    """As in "187 pallets": to three digits, and whole from 10 up."""
    number, unit = (
        amount(round_off(round(value) if value >= 10 else value, 3)),
        printable(network.quantity_unit or "units"),
    )
    return f"{number} {unit.removesuffix('s') if number == '1' and not unit.endswith('es') else unit}"


def is_by_value(network: Network) -> bool:
    """Whether service and unmet demand count the products' values, and not their volume."""
    return any(product.worth != product.size for product in network.products)


def unmet(value: float, network: Network) -> str:
    """Demand that is not met, as in "187 pallets" or "goods with a value of €500,000"."""
    return (
        f"goods with a value of {money(value, network)}" if is_by_value(network) else quantity(value, network)
    )


def unmet_unit(network: Network) -> str:
    """What a column of unmet demand counts."""
    return "value" if is_by_value(network) else printable(network.quantity_unit or "demand")


def duration(time: float, network: Network) -> str:
    """As in "6 days"."""
    number, unit = amount(round_off(time, 3)), time_units(network)
    return f"{number} {unit.removesuffix('s') if number == '1' else unit}"


def time_units(network: Network) -> str:
    """In the plural, unless it is a symbol such as h."""
    unit = printable(network.time_unit)
    return f"{unit.removesuffix('s')}s" if len(unit) > 2 else unit


def per_span(network: Network) -> str:
    """What follows a cost, if it is known to be a year's."""
    return " a year" * ((network.time_unit.removesuffix("s"), network.span) in YEARS)
