"""Small networks as files, changed a table at a time."""

import openpyxl
import pytest

from hubweave.errors import InputError
from hubweave.input.campaigns.file import Flags, read_campaign
from hubweave.input.networks import inspect_network
from hubweave.input.options import ReadingOptions

PLACED = {
    "suppliers": "id,lat,lon,supply\nS1,51.9,4.5,2000\n",
    "hubs": "id,lat,lon,capacity,fixed_cost\nH1,51.4,6.8,1500,100\nH2,50.6,3.1,900,200\n",
    "customers": "id,lat,lon,demand\nC1,48.9,2.4,1250\nC2,50.8,4.4,300\n",
}
LISTED = {
    "suppliers": "id,supply\nKöln,2000\n",
    "hubs": "id,capacity\n007,1500\nNA,900\n",
    "customers": "id,demand\n12,1250\nb,300\n",
    "lanes": "from,to,unit_cost\nKöln,007,1\nKöln,NA,2\n007,12,3\nNA,b,4\n",
}
NUMBERED = {"hubs": "id,capacity\n1,5000\n2,900\n", "customers": "id,demand\n1,1250\n2,300\n"}


class Desk:
    """Writes tables into a new folder each time, and reads them."""

    def __init__(self, root):
        self.root, self._count = root, 0

    def folder(self, tables, encoding="utf-8"):
        self._count += 1
        folder = self.root / str(self._count) / "net"
        folder.mkdir(parents=True)
        for name, text in tables.items():
            if text is not None:
                (folder / (name if "." in name else f"{name}.csv")).write_bytes(text.encode(encoding))
        return folder

    def read(self, tables, /, **options):
        return inspect_network(self.folder(tables), ReadingOptions(**options))

    def network(self, tables, /, **options):
        return self.read(tables, **options).network

    def same(self, tables, others, /, **options):
        """Whether both give one network, whatever had to be guessed."""
        return bare(self.network(tables, **options)) == bare(self.network(others))

    def notes(self, tables, /, **options):
        return "\n".join(self.read(tables, **options).notes)

    def refusal(self, tables, /, **options):
        return refusal(self.read, tables, **options)

    def campaign(self, text, tables=PLACED, **flags):
        """The campaign and its notes. The first line of its file names the network."""
        file = self.folder(tables).with_name("campaign.yaml")
        file.write_text(f"networks: [net]\n{text}\n", encoding="utf-8")
        return read_campaign(file, Flags(**flags))


def bare(network):
    """Without what reading left in doubt."""
    return network.model_copy(update={"caveats": ()})


def refusal(action, *arguments, **keywords):
    with pytest.raises(InputError) as error:
        action(*arguments, **keywords)
    assert all(problem.place and problem.cause and problem.remedy for problem in error.value.problems)
    return str(error.value)


def typed_rows(text):
    """As a spreadsheet holds them: numbers are numbers, but `007` is text."""
    return [
        [int(cell) if cell.isdigit() and cell[0] != "0" else cell for cell in line.split(",")]
        for line in text.splitlines()
    ]


def workbook_of(tables):
    book = openpyxl.Workbook()
    for name, text in tables.items():
        sheet = book.create_sheet(name.title())
        for row in typed_rows(text):
            sheet.append(row)
    return book
