"""The experiments of Iiduka's paper."""
