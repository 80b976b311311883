"""The four types, settings, errors and shared signal helpers. Imports no other folder."""
