"""What people look at: engraved pages, plots and the printed summary."""
