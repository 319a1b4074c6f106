"""The paper's tools as functions on the PQ form: covers, hull vertices, proximity, coefficients."""
