"""Numbers as people write them."""

import re
from typing import Literal, NamedTuple

Mark = Literal["point", "comma"]  # the decimal mark

CURRENCY_CODES = "eur|usd|gbp|chf|jpy|cny|inr|aud|cad|nzd|brl|mxn|zar|sek|nok|dkk|pln|czk|huf"
_CURRENCY = rf"(?:us|au?|ca?|nz|hk|r|s)?\$|[€£¥₹₩₽₺₪]|zł|kč|kr\.?|fr\.|euros?|{CURRENCY_CODES}"
_UNIT = r"%|km|mi|miles?|kg|t|tonnes?|tons?|lbs?|teu|pallets?|containers?|units?|pcs|d|days?|weeks?|h|hours?"
_WRITTEN = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_CURRENCY})? ?(?P<late_sign>-?)"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9])?\.?)(?P<exponent>e[-+]?[0-9]{1,3})?(?:[.,]-{1,2})?"
    rf" ?(?P<after>{_CURRENCY}|{_UNIT})?"
)
_SEPARATORS: dict[Mark, str] = {"point": ".,", "comma": ",."}
_DIGITS: dict[Mark, re.Pattern[str]] = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}})"
        rf"(?:[{decimal}](?P<fraction>[0-9]*))?"
    )
    for mark, (decimal, group) in ((mark, tuple(signs)) for mark, signs in _SEPARATORS.items())
}
_PART = r"([0-9]{1,3}(?:[.,][0-9]+)?)"
_ANGLE = re.compile(rf"""([nsew]?) ?(-?){_PART} ?[°º]? ?(?:{_PART} ?['′] ?)?(?:{_PART} ?["″] ?)?([nsew]?)""")
_PLAIN = re.compile(r"-?[0-9]{1,30}")
_PLAIN_FRACTION = re.compile(r"-?[0-9]{1,30}\.([0-9]{1,2}|[0-9]{4,30})")  # 1.250 could be a thousand and more
_LOOK_ALIKES = str.maketrans("−–—’‘０１２３４５６７８９．，", "---''0123456789.,")


class Written(NamedTuple):
    """What a text means under each decimal mark; None where it cannot be read that way."""

    point: float | None
    comma: float | None
    unit: str = ""  # a currency, a unit, or %

    @property
    def mark(self) -> Mark | None:
        """The decimal mark that this text proves."""
        return "point" if self.comma is None else "comma" if self.point is None else None

    @property
    def ambiguous(self) -> bool:
        return self.mark is None and self.point != self.comma

    def value(self, preferred: Mark = "point") -> float:
        return float(getattr(self, self.mark or preferred))


def parse_number(text: str) -> Written | None:
    if _PLAIN.fullmatch(text):
        return Written(float(text), float(text))
    if _PLAIN_FRACTION.fullmatch(text):
        return Written(float(text), None)
    text = text.translate(_LOOK_ALIKES).lower().removeprefix("'")
    if text.startswith("(") and text.endswith(")"):  # an accountant's negative
        text = "-" + text[1:-1]
    elif re.fullmatch(r"[0-9.,]*[0-9]-", text):  # as SAP writes one
        text = "-" + text[:-1]
    found = _WRITTEN.fullmatch(text) if len(text) <= 80 else None
    if not found or (found["sign"] and found["late_sign"]) or not any(map(str.isdigit, found["digits"])):
        return None
    sign, exponent = found["sign"] or found["late_sign"], found["exponent"] or ""
    values: list[float | None] = []
    for pattern in _DIGITS.values():
        parts = pattern.fullmatch(found["digits"])
        whole = re.sub(r"[^0-9]", "", parts["whole"]) if parts else ""
        grouped_mantissa = parts and exponent and whole != parts["whole"]
        readable = parts and not grouped_mantissa
        values.append(
            float(f"{sign}0{whole}.{parts['fraction'] or 0}{exponent}") if parts and readable else None
        )
    if values == [None, None]:
        return None
    return Written(values[0], values[1], found["before"] or found["after"] or "")


def parse_angle(text: str, compass: str) -> Written | None:
    """Degrees, as in `52,52`, `3.7° W` or `52°31'12"N`. `compass` is "ns" or "ew". No angle runs to thousands."""
    if _PLAIN_FRACTION.fullmatch(text):
        return Written(float(text), None)
    found = _ANGLE.fullmatch(text.translate(_LOOK_ALIKES).lower().lstrip("+'"))
    if not found or ((found[4] or found[5]) and not re.search("[°º ]", text)):
        return parse_number(text)
    side, parts = found[1] + found[6], [float((found[i] or "0").replace(",", ".")) for i in (3, 4, 5)]
    if side not in ("", *compass) or (side and found[2]) or max(parts[1:]) >= 60:
        return None
    degrees = (parts[0] + parts[1] / 60 + parts[2] / 3600) * (-1 if found[2] or side in ("s", "w") else 1)
    return Written(None if "," in text else degrees, None if "." in text and "," not in text else degrees)
