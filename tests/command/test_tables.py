from hubweave_cli.tables import show_table

HEADER, ROW = ["design", "cost", "hubs", "lanes"], ["東京", "1,200.5", "0.9380", "0.4909"]


def test_a_table_too_wide_for_the_terminal_goes_on_below_with_its_first_column(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "23")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    show_table(HEADER, [ROW])
    assert capsys.readouterr().out.splitlines() == [
        *("design     cost    hubs", "東京    1,200.5  0.9380", ""),
        *("design   lanes", "東京    0.4909", ""),
    ]


def test_a_table_in_a_file_keeps_each_row_on_one_line(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "23")
    show_table(HEADER, [ROW])
    assert capsys.readouterr().out.splitlines()[1:] == ["東京    1,200.5  0.9380  0.4909", ""]
