"""Files as people save them: encodings, JSON and YAML, CSV and workbooks, numbers."""
