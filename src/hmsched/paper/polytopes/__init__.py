"""The paper's tools as plain functions on the PQ form: covers, hull vertices, proximity, coefficients."""
