"""Plan the energy system of a campus or district over decades."""

__version__ = "0.1.0"
