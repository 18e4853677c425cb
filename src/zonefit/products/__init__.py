"""The files that people open: GeoPackage, KML, tables, workbook, web lookup and reports."""
