"""Why an answer holds, how a query is answered, and why a knowledge base has no model. All worked out on request."""
