"""The families of the accuracy survey, one module for each topic."""
