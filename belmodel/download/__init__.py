"""Downloading from Elia Open Data and ENTSO-E into a folder that the importer reads."""
