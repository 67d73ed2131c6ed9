"""Protocols, certificates and their XML. Nothing is calculated here."""
