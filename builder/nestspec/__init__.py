"""Declarative modelling of plastic neural networks on the NEST simulator."""
