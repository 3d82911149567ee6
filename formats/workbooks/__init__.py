"""From workbooks (xlsx, xls and ods) and DataFrames to cells."""
