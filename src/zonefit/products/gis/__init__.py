"""The GeoPackage and the KML."""
