"""From algebra to results: plans, joins, operators, functions and result formats."""
