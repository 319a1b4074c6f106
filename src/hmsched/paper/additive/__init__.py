"""The additive scheme for target loads on identical machines: slots by a dynamic program, then jobs by swaps."""
