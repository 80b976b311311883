"""The functions that `scorify` exports. Import them from there."""
