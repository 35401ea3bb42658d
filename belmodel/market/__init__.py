"""The market as a mathematical programme: its data, agents, clearing and checker."""
