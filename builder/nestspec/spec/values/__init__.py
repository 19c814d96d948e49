"""What stands under a key: parameters, quantities, formulas, distributions and selections."""
