"""The experiments of Kadomoto's paper."""
