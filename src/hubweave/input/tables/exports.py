"""Models exported from other tools. Their meaning lies in policies that no table of nodes or lanes states."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from hubweave.errors import InputError, Problem
from hubweave.input.tables.vocabulary import key_of
from hubweave.text import listing

_FEWEST_SIGNS = 4


class _Tool(NamedTuple):
    called: str
    signs: str  # tables that few others would have
    beyond: dict[str, str]  # what cannot be taken from it, and the tables that hold that
    sources: str  # where it keeps what is needed


_TOOLS = (
    _Tool(
        "an anyLogistix scenario",
        "alxsettings scenariosettings dcsandfactories productflows productstorages objectivemembers "
        "facilityexpenses pathselectionmode sitestateschanges fieldnamessettings tablenamessettings",
        {
            "lanes stated as rules between groups": "paths productflows sourcing",
            "costs stated by expense type": "facilityexpenses processingcost",
            "production and bills of materials": "production bom",
            "storage and inventory policies": "productstorages inventory",
            "vehicles": "vehicletypes",
            "tariffs": "tariffs",
            "its own objective and constraints": "objectivemembers customconstraints",
        },
        "Customers, Demand, DCs and Factories, and Locations",
    ),
    _Tool(
        "a Cosmic Frog model",
        "transportationpolicies customerfulfillmentpolicies replenishmentpolicies productionpolicies "
        "procurementpolicies warehousingpolicies modelsettings modelrunoptions scenarioitems",
        {
            "facilities whose role follows from policies": "productionpolicies replenishmentpolicies",
            "lanes stated as policies for groups and products": "transportationpolicies",
            "bills of materials": "billsofmaterials",
            "inventory policies": "inventorypolicies",
            "its own constraints": "flowconstraints productionconstraints userdefinedconstraints",
            "scenarios": "scenarios",
        },
        "customers, customerdemand, facilities and transportationpolicies",
    ),
)


def refuse_export(place: str, table_names: Iterable[str], has_rows: Callable[[str], bool]) -> None:
    """One message for such a model, in place of the hundreds that reading it would give."""
    present = {key_of(name): name for name in table_names}
    for tool in _TOOLS:
        if len(present.keys() & tool.signs.split()) >= _FEWEST_SIGNS:
            held = [
                what
                for what, tables in tool.beyond.items()
                if any(has_rows(present[key]) for key in tables.split() if key in present)
            ]
            cause = f"is {tool.called}, which Hubweave does not read as it is"
            if held:
                cause += f". It cannot take from it: {'; '.join(held)}"
            kinds = listing(["suppliers", "hubs", "customers", "lanes"])
            remedy = f"Make tables of {kinds} in a folder of their own, starting from {tool.sources}."
            raise InputError(Problem(place, cause, remedy))
