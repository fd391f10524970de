"""Dynamic programming over whole tables: every gap model, margins and probabilities."""
