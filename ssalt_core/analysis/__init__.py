"""How far a plan can be trusted, and what else could be done: many plans around one study."""
