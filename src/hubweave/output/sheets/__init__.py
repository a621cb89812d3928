"""The tables of results.xlsx, as plain values. `book.SHEETS` lists them."""
