"""The report, the workbook and the GeoJSON file: a campaign's results for people to read."""
