"""Reading the text of many terms at once: their parts, their datatypes, and the values of numbers and dates."""
