"""The workbench: a page and an HTTP interface over folders of studies."""
