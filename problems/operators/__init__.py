"""Operators that know one family of problems. Each searches on tables of its own, and the draft prices the result."""
