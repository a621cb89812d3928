"""Result files, the report and the workbook."""
