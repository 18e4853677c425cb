"""The lookup workbook."""
