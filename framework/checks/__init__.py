"""The conformance checks for problems and operators."""
